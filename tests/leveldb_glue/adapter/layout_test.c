/* Weir never acts on a LevelDB that differs from the headers it was built with. */
#include <unistd.h>

#include "leveldb_glue/tables/table_format.h"
#include "tests/support/programs.h"

static void expect_refusal(const char *program, const char *difference) {
  const outcome_t outcome = run_program("", program);
  assert_int_equal(outcome.status, 1);
  assert_contains(outcome.err, difference);
  assert_contains(outcome.err, "Build Weir against this LevelDB's headers");
  assert_int_not_equal(access(scratch("db"), F_OK), 0);
}

TEST(the_api_names_each_kind_of_difference) {
  static const char *const variants[][2] = {{"grown", " bytes, not "},
                                            {"reordered", "its Options has other fields"},
                                            {"db", "its DB has "},
                                            {"env", "its Env has "},
                                            {"cache", "its Cache has "},
                                            {"file", "its RandomAccessFile has "},
                                            {"string", "another std::string"}};
  for (size_t i = 0; i < COUNT_OF(variants); i++) {
    expect_refusal(text_of("api_%s_shared", variants[i][0]), variants[i][1]);
    expect_refusal(text_of("api_%s_static", variants[i][0]), variants[i][1]);
  }
}

TEST(a_relinked_open_fails_if_options_has_grown) {
  expect_refusal("relinked_grown", "open: IO error: weir: this LevelDB does not match");
}

TEST(the_adapter_builds_for_the_forks_and_then_refuses_this_leveldb) {
  expect_refusal("relinked_forked", "its Get takes no ValueSink");
}

TEST(the_preload_steps_aside_with_one_line) {
  require_preloading();
  const outcome_t outcome =
      run_command(PRELOAD PROGRAMS "host " PROGRAMS "plugin_grown.so " PROGRAMS "plugin_grown.so");
  assert_int_equal(outcome.status, 0);
  assert_int_equal(count_of_text(outcome.out, "value\nvalue\nvalue\nplain LevelDB\n"), 2);
  assert_int_equal(count_of_text(outcome.err, "\n"), 1);
  assert_contains(outcome.err, "weir: db1: not under Weir: ");
  assert_contains(outcome.err, "its Options has ");
  assert_contains(outcome.err, "Build Weir against");
}

/* Read as the header of a zstd frame, these bytes would claim two gibibytes. */
TEST(a_block_in_a_forks_own_codec_is_not_taken_for_zstd) {
  enum { MOJANG_ZLIB = 4 };
  char block[100] = "\0\0\0\0\xa0\xff\xff\xff\x7f";
  block[sizeof block - WEIR_TRAILER_BYTES] = MOJANG_ZLIB;
  assert_between(weir_block_inflated_bytes((weir_bytes_t){block, sizeof block}), 100, 1000);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(the_api_names_each_kind_of_difference),
      WITH_SCRATCH(a_relinked_open_fails_if_options_has_grown),
      WITH_SCRATCH(the_adapter_builds_for_the_forks_and_then_refuses_this_leveldb),
      WITH_SCRATCH(the_preload_steps_aside_with_one_line),
      cmocka_unit_test(a_block_in_a_forks_own_codec_is_not_taken_for_zstd)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
