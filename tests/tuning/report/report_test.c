/* `weir report`, as a browser draws it. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/support/testing.h"

#define FIXTURES WEIR_SOURCE_DIR "/tests/tuning/fixtures/"

/* The document after its scripts have run, from the first section on. Set CHROMIUM to use another
 * browser. */
static const char *drawn(int charts) {
  const char *browser = getenv("CHROMIUM");
  if (browser == NULL) browser = "chromium-headless-shell";
  if (getenv("CHROMIUM") == NULL && run_command("command -v %s", browser).status != 0)
    browser = "chromium";
  if (run_command("command -v '%s'", browser).status != 0) {
    print_message("skipped: Chromium is not installed\n");
    skip();
  }
  const char *page = run_ok(
      "'%s' --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
      "--disable-component-update --disable-sync %s --user-data-dir=profile --dump-dom "
      "\"file://$PWD/weir-report.html\"",
      browser, geteuid() == 0 ? "--no-sandbox" : "");
  assert_contains(page, text_of("<body data-drawn=\"%d\">", charts));
  return required(strstr(page, "<section>"));
}

TEST(a_log_a_trace_and_a_comparison_are_drawn) {
  static const char *const parts[] = {
      "The split",           "Cost against cost_init",  "p and Δ",
      "Hit ratios",          "<td>predicted_gain</td>", "Miss curves",
      "Cost by fixed split", "<td>storage hot</td>"};
  run_ok("weir report " FIXTURES "log-v1.jsonl " FIXTURES "trace-v1.bin " FIXTURES
         "compare-v1.json");
  const char *page = drawn(13);
  for (size_t i = 0; i < COUNT_OF(parts); i++) assert_contains(page, parts[i]);
  assert_string_equal(
      run_ok("grep -cE '<(script|link|img)[^>]* (src|href)=' weir-report.html; true"), "0\n");
}

TEST(version_2_adds_the_compressed_cache) {
  static const char *const parts[] = {"\"compressed cache\"", "compressed blocks in the rest",
                                      "\"to_compressed\"", "\"Compressed cache MiB\""};
  const char *page = run_ok("weir report " FIXTURES "log-v2.jsonl " FIXTURES "trace-v2.bin -o -");
  for (size_t i = 0; i < COUNT_OF(parts); i++) assert_contains(page, parts[i]);
}

TEST(the_results_of_sim_and_analyze_are_drawn) {
  run_ok("weir sim " FIXTURES
         "trace-v1.bin weir lru,arc auto --output-format csv -o curves.csv --result-dir results && "
         "weir analyze " FIXTURES
         "trace-v1.bin --reuse_distance_labels=bt --result-dir results && weir report curves.csv "
         "results");
  const char *page = drawn(6);
  assert_contains(page, "<h3>timeline.csv</h3>");
  assert_contains(page, "<h3>bt_reuse_distance.csv</h3>");
  assert_contains(page, "<td>one_hit_wonders</td>");
}

TEST(users_text_stays_text) {
  run_ok(
      "sed "
      "'1s|\"decision_log\":\"[^\"]*|&</script><script>document.body.remove()</"
      "script><!--|' " FIXTURES "log-v1.jsonl >'<img src=x>'; weir report '<img src=x>'");
  const char *page = drawn(4);
  assert_contains(page, "<h2>&lt;img src=x&gt;</h2>");
  assert_contains(page,
                  "&lt;/script&gt;&lt;script&gt;document.body.remove()&lt;/script&gt;&lt;!--</td>");
}

TEST(a_long_log_gives_a_page_of_bounded_size) {
  run_ok(
      "awk 'NR == 1 { print } NR > 1 { sub(/^[^,]*,[^,]*/, \"\"); rest[NR - 2] = $0 } END { for (i "
      "= 1; i <= 30000; i++) "
      "print \"{\\\"window\\\":\" i \",\\\"t_us\\\":\" i \"000\" rest[i %% 20] }' " FIXTURES
      "log-v1.jsonl | weir report -");
  size_t bytes = 0;
  assert_contains(read_file(scratch("weir-report.html"), &bytes), "30000 windows");
  assert_between(bytes, 0, MIB);
  assert_contains(drawn(4), "Decisions that changed the split (one in ");
}

TEST(bad_input_is_refused_and_leaves_the_old_report) {
  write_text(scratch("weir-report.html"), "old");
  run_failing("notes: line 1: not a decision log", "echo hello >notes; weir report notes");
  run_failing("version 2 is newer", "sed 's/\"version\": 1/\"version\": 2/' " FIXTURES
                                    "compare-v1.json >new; weir report new");
  run_failing("line 9, column", "head -n 9 " FIXTURES "compare-v1.json >cut; weir report cut");
  assert_string_equal(read_file(scratch("weir-report.html"), NULL), "old");
  run_failing("No space left", "weir report " FIXTURES "log-v1.jsonl -o /dev/full");
}

int main(void) {
  const struct CMUnitTest tests[] = {WITH_SCRATCH(a_log_a_trace_and_a_comparison_are_drawn),
                                     WITH_SCRATCH(version_2_adds_the_compressed_cache),
                                     WITH_SCRATCH(the_results_of_sim_and_analyze_are_drawn),
                                     WITH_SCRATCH(users_text_stays_text),
                                     WITH_SCRATCH(a_long_log_gives_a_page_of_bounded_size),
                                     WITH_SCRATCH(bad_input_is_refused_and_leaves_the_old_report)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
