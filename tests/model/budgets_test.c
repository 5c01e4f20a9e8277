/* Steady workloads under real budgets, from a cold start, in the closed loop of world.h. */
#include "tests/support/testing.h"
#include "tests/support/world.h"

static world_result_t run_cold(const char *options, world_workload_t workload, uint64_t gets) {
  world_t *world = world_create(&WORLD_DOCS, options, 1);
  const world_result_t result = world_run(world, workload, gets);
  world_destroy(world);
  assert_int_equal(result.reversals, 0);
  return result;
}

TEST(rows_that_all_fit_get_their_room_although_blocks_fill_sooner) {
  static const char *const budgets[] = {"budget=1G", "budget=1G,io=direct"};
  for (size_t i = 0; i < COUNT_OF(budgets); i++) {
    const world_result_t result = run_cold(budgets[i], WORLD_UNIFORM, 1500000);
    assert_between(result.split.shares[WEIR_DATA] * 1024 * MIB,
                   0.9 * (double)WORLD_DOCS.rows * WORLD_DOCS.row_bytes, INFINITY);
    assert_between(result.moves, 1, 4);
  }
}

TEST(a_cache_with_room_to_spare_is_given_no_more) {
  assert_near(run_cold("budget=4G", WORLD_UNIFORM, 500000).split.shares[WEIR_DATA], 0.35, 0.02);
}

TEST(scattered_hot_rows_and_runs_of_them_each_find_their_cache_without_swinging) {
  const char *options = "budget=88M,io=direct";
  assert_between(run_cold(options, WORLD_SKEWED, 500000).split.shares[WEIR_DATA], 0.85, 1);
  assert_between(run_cold(options, WORLD_CLUSTERED, 300000).split.shares[WEIR_COMPRESSED], 0.75, 1);
}

TEST(page_faults_do_not_make_rows_that_pay_look_dear) {
  assert_between(run_cold("budget=88M", WORLD_UNIFORM, 500000).split.shares[WEIR_DATA], 0.85, 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(rows_that_all_fit_get_their_room_although_blocks_fill_sooner),
      cmocka_unit_test(a_cache_with_room_to_spare_is_given_no_more),
      cmocka_unit_test(scattered_hot_rows_and_runs_of_them_each_find_their_cache_without_swinging),
      cmocka_unit_test(page_faults_do_not_make_rows_that_pay_look_dear)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
