/* `weir compare` on the field data, in the paged regime, and on a user's own database. */
#include "tests/bench/results.h"
#include "tests/support/database.h"

#define COMPARE "weir compare --dir=data --json=out.json --budget=1M --effort=0.02 --repetitions=3 "
#define LISTING "stat -c '%%n %%h %%y %%z' own own/* && cksum own/*"

static json_t *read_results(void) {
  return parse(read_file(scratch("out.json"), NULL));
}

TEST(every_paged_contender_starts_cold) {
  const char *out = run_ok(
      COMPARE "--regime=paged --data=docs --num=10000 --workloads=snapshot --warm_operations=0");
  assert_contains(out, "The data fits in memory");
  assert_contains(out, "as shipped");
  assert_contains(out, "no kernel read-ahead");
  assert_contains(run_ok("weir report out.json -o page.html && cat page.html"), "stock-random");
  json_t *results = read_results();
  const json_t *first = element(results, "cases", 0);
  /* A file system in memory has no device to count. */
  const bool has_device = has_direct_io() && strcmp(run_ok("stat -f -c %%T ."), "tmpfs\n") != 0;
  for (size_t i = 0; has_device && element(first, "contenders", i) != NULL; i++)
    assert_true(field(first, "contenders", i, "read_bytes_per_op") > 0);
  if (has_device) {
    assert_true(field(first, "contenders", 2, "read_bytes_per_op") <
                field(first, "contenders", 1, "read_bytes_per_op"));
  }
  json_decref(results);
}

TEST(every_engine_is_charged_for_its_batches) {
  run_ok(COMPARE
         "--regime=paged --data=chain --num=5000 --contenders=rocksdb --warm_operations=0 "
         "--effort=0.1");
  json_t *results = read_results();
  const json_t *first = element(results, "cases", 0);
  /* Two keys of 33 bytes and a value of about 80 go to the log. */
  for (size_t i = 0; element(first, "contenders", i) != NULL; i++)
    assert_between(field(first, "contenders", i, "written_bytes_per_op"), 140, 2000);
  json_decref(results);
}

TEST(static_splits_are_swept_four_ways) {
  require_direct_io();
  const char *out = run_ok(COMPARE
                           "--regime=storage --data=docs --num=10000 --workloads=clustered "
                           "--contenders=static --sweep --warm_operations=500");
  assert_contains(out, "block_share=0.00,compressed_share=0.60");
  assert_contains(out, "block_share=0.40,compressed_share=0.00");
  assert_contains(out, "compressed cache ");
  json_t *results = read_results();
  assert_between(field(element(results, "cases", 0), "contenders", 0, "compressed_bytes"), 0, MIB);
  assert_between(field(element(results, "cases", 0), "contenders", 1, "reads_per_op"), 0.01, 2);
  json_decref(results);
}

TEST(a_users_database_is_measured_and_left_as_it_was) {
  database_t database = database_named("own");
  database_open(&database, NULL);
  put_rows(&database, 0, 3000);
  compact(&database);
  put_text(&database, "only in the log", "");
  database_free(&database);
  const char *before = run_ok(LISTING);
  const char *out =
      run_ok(COMPARE "--db=own --regime=warm --workloads=skewed,pages --warm_operations=100");
  assert_contains(out, "own has 3001 rows");
  assert_contains(out, "with Bloom filters; 3001 keys are sampled");
  assert_contains(out, "On short scans, Weir ");
  write_text(scratch("trace"), "1,get\n2,set\n2,get\n1,delete\n");
  assert_contains(
      run_ok(COMPARE
             "--db=own --regime=paged --trace=trace -t obj-id-col=1,op-col=2 --warm_operations=0"),
      "On your trace, Weir ");
  assert_string_equal(run_ok(LISTING), before);
  assert_string_equal(run_ok("find data -name '*.ldb'"), "");
}

TEST(a_large_database_is_sampled) {
  run_ok("weir bench --db=own --num=40000 --value_size=4 --benchmarks=fillbatch,compact");
  const char *out = run_ok(
      COMPARE "--db=own --regime=warm --workloads=uniform --budget=256K --warm_operations=0");
  assert_contains(out, "without Bloom filters; 1638");
  assert_contains(out, " of the 40000 rows were asked for");
}

static int compare_nothing(void *state, const char *a, size_t a_bytes, const char *b,
                           size_t b_bytes) {
  (void)state, (void)a, (void)a_bytes, (void)b, (void)b_bytes;
  return 0;
}

static const char *custom_name(void *state) {
  (void)state;
  return "my.Order";
}

TEST(a_database_that_cannot_be_measured_is_refused) {
  database_t database = database_named("own");
  database_open(&database, NULL);
  run_failing("is in use", COMPARE "--db=own");
  database_free(&database);
  run_failing("has no rows", COMPARE "--db=own");
  run_failing("never written", COMPARE "--db=own --dir=own/below/data");
  run_failing("must be outside", COMPARE "--db=own --dir=.");
  run_failing("makes up keys", COMPARE "--db=own --workloads=spend");
  run_failing("not a LevelDB database", COMPARE "--db=data");
  run_failing("absent", COMPARE "--db=absent");

  database = database_named("custom");
  leveldb_comparator_t *comparator =
      leveldb_comparator_create(NULL, free, compare_nothing, custom_name);
  leveldb_options_set_comparator(database.options, comparator);
  database_open(&database, NULL);
  database_free(&database);
  leveldb_comparator_destroy(comparator);
  run_failing("custom comparator 'my.Order'", COMPARE "--db=custom");
}

int main(void) {
  const struct CMUnitTest tests[] = {WITH_SCRATCH(every_paged_contender_starts_cold),
                                     WITH_SCRATCH(every_engine_is_charged_for_its_batches),
                                     WITH_SCRATCH(static_splits_are_swept_four_ways),
                                     WITH_SCRATCH(a_users_database_is_measured_and_left_as_it_was),
                                     WITH_SCRATCH(a_large_database_is_sampled),
                                     WITH_SCRATCH(a_database_that_cannot_be_measured_is_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
