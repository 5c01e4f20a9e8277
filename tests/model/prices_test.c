/* Prices, from the timings of windows. */
#include "model/prices.h"

#include "tests/support/testing.h"

static weir_window_t window_with_upkeep(uint64_t time_ns) {
  return (weir_window_t){.upkeep[WEIR_COMPRESSED] = {.timed = 100, .timed_ns = 100 * time_ns}};
}

TEST(the_page_faults_of_a_filling_compressed_cache_are_no_price) {
  const weir_window_t faulting = window_with_upkeep(8000), steady = window_with_upkeep(700);
  weir_prices_t prices = {0};
  weir_prices_update(&prices, &faulting, 0.3);
  assert_near(prices.upkeep_ns[WEIR_COMPRESSED], 0, 0);
  weir_prices_update(&prices, &steady, 0.98);
  assert_near(prices.upkeep_ns[WEIR_COMPRESSED], 700, 0);
  weir_prices_update(&prices, &faulting, 0.5);
  assert_near(prices.upkeep_ns[WEIR_COMPRESSED], 700, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_page_faults_of_a_filling_compressed_cache_are_no_price)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
