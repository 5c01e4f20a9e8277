/* Options either fail with a message, or print as a string that parses to the same. */
#include "controller/options/options.h"
#include "tests/fuzz/fuzzer.h"

/* NULL if `string` is refused. */
static char *reprint(const char *string) {
  weir_options_t options;
  char *message = NULL;
  if (weir_options_parse(string, &options, &message) != WEIR_OK) {
    expect(message != NULL);
    free(message);
    return NULL;
  }
  const weir_split_t split = weir_options_split(&options);
  expect(split.shares[WEIR_DATA] >= 0 && split.shares[WEIR_BLOCK] >= 0 &&
         split.shares[WEIR_DATA] + split.shares[WEIR_BLOCK] < 1.000001);
  weir_text_t text = {0};
  weir_options_print(&options, &text);
  weir_options_free(&options);
  return weir_text_finish(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *string = strndup((const char *)data, size), *first = reprint(string);
  char *second = first != NULL ? reprint(first) : NULL;
  expect(first == NULL || (second != NULL && strcmp(first, second) == 0));
  free(string);
  free(first);
  free(second);
  return 0;
}
