/* Prices, from the timings of windows. */
#include "model/prices.h"

#include "tests/support/testing.h"

static void time_window(weir_prices_t *prices, uint64_t time_ns, bool growing,
                        double steady_windows) {
  const weir_timed_t timed = {.timed = 1000, .timed_ns = 1000 * time_ns};
  const weir_window_t window = {.probes = timed,
                                .upkeep[WEIR_COMPRESSED] = timed,
                                .traffic[WEIR_BLOCK][WEIR_FROM_GET].loads = timed};
  weir_prices_update(prices, &window, (bool[]){growing, growing, growing, growing}, steady_windows);
}

TEST(the_page_faults_of_a_growing_cache_are_no_price) {
  weir_prices_t prices = {0};
  time_window(&prices, 8000, true, 0);
  assert_near(prices.probe_ns + prices.upkeep_ns[WEIR_COMPRESSED], 0, 0);
  for (int i = 0; i < 30; i++) time_window(&prices, 700, false, 0);
  for (int i = 0; i < 30; i++) time_window(&prices, 8000, true, 0);
  assert_near(prices.probe_ns, 700, 0);
  assert_near(prices.upkeep_ns[WEIR_COMPRESSED], 700, 0);
  assert_near(prices.load_ns[WEIR_BLOCK][WEIR_FROM_GET], 700, 1);
}

TEST(a_steady_price_ignores_one_slow_window_but_follows_many) {
  weir_prices_t prices = {0};
  time_window(&prices, 1000, false, 1000);
  time_window(&prices, 20000, false, 1000);
  assert_between(prices.probe_ns, 1000, 1100);
  for (int i = 0; i < 100; i++) time_window(&prices, 20000, false, 1000);
  assert_between(prices.probe_ns, 18000, 20000);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_page_faults_of_a_growing_cache_are_no_price),
      cmocka_unit_test(a_steady_price_ignores_one_slow_window_but_follows_many)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
