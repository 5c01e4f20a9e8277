/* Every way into LevelDB works, or says why not. */
#include "tests/support/programs.h"

#define SYMBOLIC "LD_LIBRARY_PATH=" PROGRAMS "symbolic "

static void require_plyvel(void) {
  if (run_command("/usr/bin/python3 -c 'import plyvel'").status == 0) return;
  print_message("skipped: python3-plyvel is not installed\n");
  skip();
}

TEST(the_api_works_with_shared_and_static_leveldb) {
  expect_active(run_program("", "api_shared"), "8388608");
  expect_active(run_program("", "api_archive_shared"), "8388608");
  expect_active(run_program("", "api_static"), "8388608");
}

TEST(the_api_fails_with_advice_if_the_hooks_do_not_take) {
  expect_failure(run_program("", "api_wrong_order"), "put -lweir before -lleveldb", __FILE__,
                 __LINE__);
  expect_failure(run_program("", "api_unwrapped"), "-Wl,--wrap=", __FILE__, __LINE__);
  expect_failure(run_program(SYMBOLIC, "api_shared"), "-Bsymbolic-functions", __FILE__, __LINE__);
}

TEST(a_relink_needs_no_source_change) {
  expect_active(run_program("WEIR_OPTIONS=budget=2M", "relinked_c"), "2097152");
  expect_active(run_program("WEIR_OPTIONS=budget=2M", "relinked_cpp"), "2097152");
  expect_active(run_program("", "relinked_cpp_shared"), "67108864");
}

TEST(preloading_reaches_c_and_cpp_and_leaves_the_api_its_own_budget) {
  require_preloading();
  assert_contains(run_program("", "plain_c").out, "plain LevelDB");
  expect_active(run_program(PRELOAD "WEIR_OPTIONS=budget=2M", "plain_c"), "2097152");
  expect_active(run_program(PRELOAD "WEIR_OPTIONS=budget=2M", "plain_cpp"), "2097152");
  expect_active(run_program(PRELOAD "WEIR_OPTIONS=budget=2M", "api_shared"), "8388608");
}

TEST(preloading_reaches_plyvel) {
  require_native_build();
  require_preloading();
  require_plyvel();
  write_text(scratch("use.py"),
             "import plyvel\n"
             "db = plyvel.DB('db', create_if_missing=True, lru_cache_size=1 << 20)\n"
             "db.put(b'key', b'value')\n"
             "for _ in range(3): print(db.get(b'key').decode())\n"
             "print(db.get_property(b'weir.stats').decode())\n");
  expect_active(run_command(PRELOAD "WEIR_OPTIONS=budget=2M /usr/bin/python3 use.py"), "2097152");
}

/* The index of a table with such keys is compressed, and plyvel's Snappy is loaded RTLD_LOCAL. */
TEST(the_preload_packs_indexes_with_the_snappy_of_a_plugin) {
  require_native_build();
  require_preloading();
  require_plyvel();
  write_text(scratch("use.py"),
             "import plyvel, sys\n"
             "db = plyvel.DB(sys.argv[1], create_if_missing=True, block_size=1024)\n"
             "for i in range(5000): db.put(b'%064d' % i, b'v' * 200)\n"
             "db.compact_range(start=b'0', stop=b'1')\n"
             "db.get(b'%064d' % 7)\n"
             "print(db.get_property(b'weir.stats').decode())\n");
  double bytes[2];
  for (int pack = 0; pack < 2; pack++) {
    bytes[pack] =
        strtod(run_ok(PRELOAD "WEIR_OPTIONS=pack_indexes=%d /usr/bin/python3 use.py db%d | "
                              "sed -n 's/^index_bytes: //p'",
                      pack, pack),
               NULL);
  }
  assert_between(bytes[1], 1, bytes[0] / 2);
}

TEST(the_preload_is_one_file_that_brings_no_library_with_it) {
  require_native_build();
  require_preloading();
  (void)run_ok("cp " WEIR_BUILD_DIR "/libweir_preload.so alone.so");
  const char *maps = run_ok("LD_BIND_NOW=1 LD_PRELOAD=./alone.so cat /proc/self/maps");
  assert_contains(maps, "alone.so");
  static const char *const libraries[] = {"libleveldb", "libsnappy", "libstdc++", "libgcc_s"};
  for (size_t i = 0; i < COUNT_OF(libraries); i++) assert_null(strstr(maps, libraries[i]));
  expect_active(run_program("LD_PRELOAD=./alone.so", "plain_c"), "67108864");
}

TEST(a_relinked_program_may_be_preloaded_too) {
  require_preloading();
  expect_active(run_program(PRELOAD, "relinked_cpp_shared"), "67108864");
  expect_active(run_program(PRELOAD, "relinked_c"), "67108864");
}

TEST(typeid_and_dynamic_cast_work_if_leveldb_has_rtti) {
  assert_string_equal(run_ok(PROGRAMS "types_relinked db"), "under Weir\n");
  expect_active(run_program("", "relinked_without_rtti"), "67108864");
  if (!sanitized()) assert_string_equal(run_ok(PRELOAD PROGRAMS "types_plain db"), "under Weir\n");
}

TEST(a_leveldb_that_cannot_be_hooked_is_reported_and_still_works) {
  require_preloading();
  static const char *const programs[] = {"plain_c", "plain_cpp"};
  for (size_t i = 0; i < COUNT_OF(programs); i++) {
    const outcome_t outcome = run_program(SYMBOLIC PRELOAD, programs[i]);
    assert_string_equal(outcome.out, "value\nvalue\nvalue\nplain LevelDB\n");
    assert_contains(outcome.err, "db: not under Weir");
    assert_contains(outcome.err, "-Bsymbolic-functions");
  }
}

TEST(the_environment_is_read_only_when_a_database_opens) {
  require_native_build();
  require_preloading();
  expect_failure(run_program(PRELOAD "WEIR_OPTIONS=bugdet=2M", "plain_c"),
                 "open: Invalid argument: weir: WEIR_OPTIONS: unknown option 'bugdet'", __FILE__,
                 __LINE__);
  const outcome_t verbose = run_program(PRELOAD "WEIR_OPTIONS=verbose=1,budget=2M", "plain_c");
  assert_contains(verbose.err, "weir: version 0.");
  assert_contains(verbose.err, "budget=2097152,policy=marginal");

  const outcome_t bystander = run_command(
      PRELOAD
      "WEIR_OPTIONS=verbose=1,bugdet=1,decision_log=log grep Threads /proc/self/status; ls log");
  assert_string_equal(bystander.out, "Threads:\t1\n");
  assert_null(strstr(bystander.err, "weir"));
}

TEST(each_process_gets_a_log_that_is_complete_at_exit) {
  require_preloading();
  for (int i = 0; i < 2; i++)
    (void)run_program(PRELOAD "WEIR_OPTIONS=window=1,decision_log=log-%p", "plain_cpp");
  assert_string_equal(run_ok("grep -ch '^{' log-*"), "3\n3\n");
}

TEST(the_libraries_export_only_the_api_and_the_hooks) {
  require_preloading();
  assert_string_equal(
      run_ok("nm -DC --defined-only " WEIR_BUILD_DIR "/libweir.so | cut -c20- | cut -d'(' -f1 | "
             "while read name; do grep -q \"[ *]$name(.*[,;]$\" " WEIR_SOURCE_DIR
             "/include/weir.h || echo $name; done | sort -u"),
      "leveldb::DB::Open\nleveldb::NewLRUCache\n");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(the_api_works_with_shared_and_static_leveldb),
      WITH_SCRATCH(the_api_fails_with_advice_if_the_hooks_do_not_take),
      WITH_SCRATCH(a_relink_needs_no_source_change),
      WITH_SCRATCH(preloading_reaches_c_and_cpp_and_leaves_the_api_its_own_budget),
      WITH_SCRATCH(preloading_reaches_plyvel),
      WITH_SCRATCH(the_preload_packs_indexes_with_the_snappy_of_a_plugin),
      WITH_SCRATCH(the_preload_is_one_file_that_brings_no_library_with_it),
      WITH_SCRATCH(a_relinked_program_may_be_preloaded_too),
      WITH_SCRATCH(typeid_and_dynamic_cast_work_if_leveldb_has_rtti),
      WITH_SCRATCH(a_leveldb_that_cannot_be_hooked_is_reported_and_still_works),
      WITH_SCRATCH(the_environment_is_read_only_when_a_database_opens),
      WITH_SCRATCH(each_process_gets_a_log_that_is_complete_at_exit),
      WITH_SCRATCH(the_libraries_export_only_the_api_and_the_hooks)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
