#include "tests/support/programs.h"

outcome_t run_program(const char *environment, const char *name) {
  return run_command("rm -rf db; %s " PROGRAMS "%s db", environment, name);
}

void expect_active(outcome_t outcome, const char *budget_bytes) {
  assert_string_equal(outcome.err, "");
  assert_contains(outcome.out, "value\nvalue\nvalue\n");
  assert_contains(outcome.out, "\nhit_dc: 2\n");
  assert_contains(outcome.out, text_of("\nbudget_bytes: %s\n", budget_bytes));
  assert_int_equal(outcome.status, 0);
}

void require_preloading(void) {
  if (!sanitized()) return;
  print_message("skipped: a sanitizer's run-time must be loaded before any preloaded library\n");
  skip();
}

void require_native_build(void) {
  if (getenv("WEIR_EMULATED") == NULL) return;
  print_message("skipped: this machine's own programs are of another architecture\n");
  skip();
}

size_t count_of_text(const char *text, const char *part) {
  size_t count = 0;
  for (; (text = strstr(text, part)) != NULL; text++) count++;
  return count;
}
