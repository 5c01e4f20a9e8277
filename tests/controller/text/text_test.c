/* Strings, numbers and records as JSON. */
#include "controller/text/record.h"
#include "tests/support/testing.h"

static void expect_text(weir_text_t *text, const char *expected) {
  char *string = required(weir_text_finish(text));
  assert_string_equal(string, expected);
  free(string);
}

TEST(json_strings_are_escaped_and_valid_utf8) {
  const char *const cases[][2] = {
      {"", "\"\""},
      {"a\"b\\c\n\x1f", "\"a\\u0022b\\u005cc\\u000a\\u001f\""},
      {"é€𝄞", "\"é€𝄞\""},
      {"\xffz\x80", "\"\\ufffdz\\ufffd\""},
      {"\xc0\xaf", "\"\\ufffd\\ufffd\""},                        /* Overlong. */
      {"\xe2\x82", "\"\\ufffd\\ufffd\""},                        /* Cut short. */
      {"\xed\xa0\x80", "\"\\ufffd\\ufffd\\ufffd\""},             /* A surrogate. */
      {"\xf4\x90\x80\x80", "\"\\ufffd\\ufffd\\ufffd\\ufffd\""}}; /* Past U+10FFFF. */
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    weir_text_t text = {0};
    weir_text_json_string(&text, cases[i][0]);
    expect_text(&text, cases[i][1]);
  }
}

TEST(a_record_prints_whole_numbers_in_full_and_undefined_as_null) {
  weir_record_t record = {0};
  weir_record_add_count(&record, "a", UINT64_C(1) << 53);
  weir_record_add(&record, "b", -0.125);
  weir_record_add(&record, "c", 1e300);
  weir_record_add(&record, "d", INFINITY);
  weir_record_add(&record, "e", NAN);
  weir_record_add_text(&record, "f", "\t");
  weir_text_t text = {0};
  weir_record_json(&record, &text);
  expect_text(&text,
              "{\"a\":9007199254740992,\"b\":-0.125,\"c\":1e+300,\"d\":null,\"e\":null,"
              "\"f\":\"\\u0009\"}");
  assert_near(weir_record_number(&record, "b"), -0.125, 1e-9);
  assert_true(isnan(weir_record_number(&record, "f")) && isnan(weir_record_number(&record, "z")));
  assert_null(weir_record_text(&record, "a"));
  assert_string_equal(weir_record_name(&record, 5), "f");
  assert_null(weir_record_name(&record, 6));
}

TEST(a_text_grows_and_a_record_does_not_overflow) {
  char expected[5000] = {0};
  weir_text_t text = {0};
  weir_record_t record = {0};
  for (size_t i = 0; i + 1 < sizeof expected; i++) {
    expected[i] = (char)('0' + i % 10);
    weir_text_number(&text, (double)(i % 10));
    weir_record_add(&record, "a", 1);
  }
  expect_text(&text, expected);
  assert_int_equal(record.count, WEIR_RECORD_FIELDS);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(json_strings_are_escaped_and_valid_utf8),
      cmocka_unit_test(a_record_prints_whole_numbers_in_full_and_undefined_as_null),
      cmocka_unit_test(a_text_grows_and_a_record_does_not_overflow),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
