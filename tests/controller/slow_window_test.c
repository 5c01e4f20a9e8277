/* Windows that end early because their gets are slow or few. */
#include "model/deadline.h"
#include "tests/support/memory.h"

static bool is_overdue(uint64_t gets, uint64_t age_ms, uint64_t steady_ms) {
  return weir_window_is_overdue(&(weir_window_t){.gets[WEIR_UPPER].count = gets}, age_ms * 1000000,
                                steady_ms * 1000000);
}

TEST(a_window_lasts_as_long_as_the_workload_had_been_steady) {
  assert_false(is_overdue(100, 40, 40));
  assert_true(is_overdue(100, 50, 50));
  assert_false(is_overdue(100, 900, 1900));
  assert_true(is_overdue(100, 1000, 2000));
  assert_true(is_overdue(100, 4000, 3600000));
  assert_true(is_overdue(100, 900, 10));
}

TEST(a_handful_of_gets_is_no_window_but_scans_can_be) {
  assert_false(is_overdue(10, 3600000, 0));
  assert_true(weir_window_is_overdue(
      &(weir_window_t){.traffic[WEIR_BLOCK][WEIR_FROM_SCAN].misses = 100}, 60000000, 0));
}

TEST(seldom_gets_end_a_window_long_before_it_is_full) {
  database_t database = database_with_rows(10, NULL);
  database_open(&database, "budget=8M");
  int gets = 0;
  for (; STAT("windows") == 0 && gets < 2000; gets++) {
    get_any(&database, 1);
    sleep_ms(5);
  }
  assert_between(gets, 32, 1999);
  database_free(&database);
}

TEST(tables_that_do_not_fit_the_first_split_get_room_before_the_window_is_full) {
  enum { ROWS = 300000 };
  run_ok(
      "weir bench --db=db --weir=off --benchmarks=fillbatch,compact --bloom_bits=10 --num=%d "
      "--value_size=8 --max_file_size=64M --write_buffer_size=64M",
      ROWS);
  database_t database = database_named("db");
  database_open(
      &database,
      text_of("budget=1M,io=pread,filters=keep,data_share=0.8,window=1000000000,decision_log=%s",
              scratch("log")));
  random_t random = {1};
  for (int tries = 0; STAT("meta_entries") == 0; tries++) {
    for (int i = 0; i < 100; i++) get_any(&database, random_below(&random, ROWS));
    wait_a_moment(tries, "a table is cached", __FILE__, __LINE__);
  }
  assert_true(STAT("meta_add_failures") > 0);
  database_free(&database);
  const int windows = (int)strtol(run_ok("grep -c '^{\"window' log"), NULL, 10);
  assert_contains(run_ok("weir tune log"),
                  text_of("%d of %d decisions reproduce", windows, windows));
}

TEST(a_few_large_values_get_most_of_the_budget_before_the_window_is_full) {
  enum { VALUES = 37, VALUE_BYTES = 150000 };
  run_ok("weir bench --db=db --weir=off --benchmarks=fillseq,compact --num=%d --value_size=%d",
         4 * VALUES, VALUE_BYTES);
  database_t database = database_named("db");
  database_open(&database, "budget=8M,io=pread,block_cache=0,compressed_cache=0,window=1000000000");
  random_t random = {1};
  for (int tries = 0; STAT("data_bytes") < VALUES * VALUE_BYTES; tries++) {
    for (int i = 0; i < 100; i++) get_any(&database, 4 * random_below(&random, VALUES));
    wait_a_moment(tries, "the row cache has room for the values", __FILE__, __LINE__);
  }
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_window_lasts_as_long_as_the_workload_had_been_steady),
      cmocka_unit_test(a_handful_of_gets_is_no_window_but_scans_can_be),
      WITH_SCRATCH(seldom_gets_end_a_window_long_before_it_is_full),
      WITH_SCRATCH(a_few_large_values_get_most_of_the_budget_before_the_window_is_full),
      WITH_SCRATCH(tables_that_do_not_fit_the_first_split_get_room_before_the_window_is_full)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
