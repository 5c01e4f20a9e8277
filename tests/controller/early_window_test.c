/* Windows that end early because gets keep loading the same large tables. */
#include "model/urgency.h"
#include "tests/support/memory.h"

static weir_window_t window_of(double loaded_budgets, double lost_ms) {
  weir_window_t window = {0};
  window.flows[WEIR_META].added_bytes = (uint64_t)(loaded_budgets * MIB);
  window.traffic[WEIR_META][WEIR_FROM_GET].loads.timed_ns = (uint64_t)(lost_ms * 1e6);
  return window;
}

static bool ends(weir_urgency_t *urgency, double loaded_budgets, double lost_ms) {
  const weir_window_t window = window_of(loaded_budgets, lost_ms);
  const bool early = weir_urgency_ends_window(urgency, &window, MIB);
  if (early) weir_urgency_note_window(urgency, &window, MIB);
  return early;
}

TEST(a_slow_cold_start_and_cheap_reloads_can_wait) {
  weir_urgency_t urgency = {0};
  assert_false(ends(&urgency, 1, 10000));
  assert_false(ends(&urgency, 100, 10));
}

TEST(patience_doubles_while_reloading_goes_on) {
  weir_urgency_t urgency = {0};
  assert_true(ends(&urgency, 3, 60));
  assert_false(ends(&urgency, 3, 60));
  assert_true(ends(&urgency, 3, 110));
  assert_false(ends(&urgency, 3, 110));
  const weir_window_t calm = window_of(0, 0);
  weir_urgency_note_window(&urgency, &calm, MIB);
  assert_true(ends(&urgency, 3, 60));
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

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_slow_cold_start_and_cheap_reloads_can_wait),
      cmocka_unit_test(patience_doubles_while_reloading_goes_on),
      WITH_SCRATCH(tables_that_do_not_fit_the_first_split_get_room_before_the_window_is_full)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
