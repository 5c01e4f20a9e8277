/* Choosing among four caches, on synthetic curves. The budget is 1200 bytes. */
#include "model/search.h"

#include "tests/support/testing.h"

static const double BUDGET = 1200, READ_NS = 50000, UNPACK_NS = 2000;
static const weir_freedom_t ALL = {.adapts = {true, true, true, true}};

/* Misses in proportion to what a capacity lacks of `needed_bytes`, from every source. */
static weir_curve_t line(double needed_bytes, double entry_bytes) {
  weir_curve_t curve = {.samples = {1e6, 1e6, 1e6}, .entry_bytes = entry_bytes, .lean_share = 1};
  for (int i = 0; i < WEIR_POINTS; i++) {
    curve.bytes[i] = 100.0 * (i + 1);
    for (int source = 0; source < WEIR_CURVE_SOURCES; source++)
      curve.miss_ratio[source][i] = fmax(1 - curve.bytes[i] / needed_bytes, 0);
  }
  return curve;
}

/* 1,000 gets, with half of the budget in rows. Blocks are half their size when compressed. */
static weir_outlook_t outlook_of(double row_bytes, double compressed_bytes) {
  const double misses = 1000 * fmax(1 - BUDGET / 2 / row_bytes, 0.01);
  return (weir_outlook_t){
      .curves = {line(row_bytes, 1), line(100, 10), line(2 * compressed_bytes, 20),
                 line(compressed_bytes, 10)},
      .prices = {.hit_ns = 100,
                 .search_ns = 1000,
                 .unmapped_share = 1,
                 .load_ns = {[WEIR_META] = {1e6, 1e6},
                             [WEIR_BLOCK] = {UNPACK_NS, UNPACK_NS},
                             [WEIR_COMPRESSED] = {READ_NS, READ_NS}}},
      .mix = {.gets = 1000,
              .row_misses = misses,
              .lookups = {[WEIR_META] = {misses, 0}, [WEIR_BLOCK] = {misses, 0}}},
      .split = weir_split_of(0.5, 0),
      .usable_bytes = BUDGET};
}

static double reads_with(const weir_outlook_t *outlook, double rows, double blocks,
                         double compressed) {
  const weir_forecast_t forecast =
      weir_forecast(outlook, &(weir_plan_t){.bytes = {rows, 100, blocks, compressed}});
  return weir_forecast_block_reads(outlook, &forecast, WEIR_FROM_GET);
}

TEST(a_block_that_both_caches_hold_spares_one_read) {
  const weir_outlook_t outlook = outlook_of(1200, 1000);
  assert_near(reads_with(&outlook, 600, 0, 0), 500, 0.01);
  assert_near(reads_with(&outlook, 600, 400, 0), 400, 0.01);
  assert_near(reads_with(&outlook, 600, 0, 400), 300, 0.01);
  assert_near(reads_with(&outlook, 600, 400, 400), 300, 0.01);
}

TEST(hot_rows_that_are_neighbours_give_way_to_their_compressed_blocks) {
  const weir_outlook_t outlook = outlook_of(2400, 1100);
  const weir_split_t split = weir_best_split(&outlook, BUDGET, ALL);
  assert_between(split.shares[WEIR_COMPRESSED], 0.85, 1);
}

TEST(scattered_ones_stay) {
  weir_outlook_t outlook = outlook_of(1100, 4000);
  assert_between(weir_best_split(&outlook, BUDGET, ALL).shares[WEIR_DATA], 0.85, 1);
}

TEST(blocks_that_fit_unpacked_are_kept_so) {
  weir_outlook_t outlook = outlook_of(1e6, 500);
  const weir_split_t split = weir_best_split(&outlook, BUDGET, ALL);
  assert_between(split.shares[WEIR_BLOCK] * BUDGET, 1000, 1100);
}

TEST(mapped_tables_and_a_fixed_share_leave_the_compressed_cache_alone) {
  weir_outlook_t outlook = outlook_of(2400, 1100);
  outlook.split.shares[WEIR_COMPRESSED] = 0.1;
  const weir_freedom_t fixed = {.adapts = {true, true, true, false}};
  assert_near(weir_best_split(&outlook, BUDGET, fixed).shares[WEIR_COMPRESSED], 0.1, 0);
  outlook.prices.unmapped_share = 0;
  assert_near(weir_best_split(&outlook, BUDGET, ALL).shares[WEIR_COMPRESSED], 0, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_block_that_both_caches_hold_spares_one_read),
      cmocka_unit_test(hot_rows_that_are_neighbours_give_way_to_their_compressed_blocks),
      cmocka_unit_test(scattered_ones_stay), cmocka_unit_test(blocks_that_fit_unpacked_are_kept_so),
      cmocka_unit_test(mapped_tables_and_a_fixed_share_leave_the_compressed_cache_alone)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
