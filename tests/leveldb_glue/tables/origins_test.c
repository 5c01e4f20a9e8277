/* The compressed cache's curve sees the blocks of rows that hit, and so whether those are
 * neighbours. */
#include "controller/state.h"
#include "tests/support/database.h"

enum { ROWS = 100000, HOT_ROWS = 4000, BUDGET_BYTES = 4 << 20 };

/* How often the blocks of the hot rows would miss in half of the budget. The split never moves. */
static double origin_miss_ratio(database_t *database, uint64_t step) {
  database_open(database, "budget=4M,io=pread,min_gain=1,window=1000");
  weir_t *weir = database->weir;
  weir_curve_t curve = {0};
  for (int round = 0; curve.samples[WEIR_FROM_ROW_HIT] < 500; round++) {
    require(round < 10000);
    for (uint64_t i = 0; i < HOT_ROWS; i++) get_row(database, permute(i, HOT_ROWS) * step);
    sleep_ms(2);
    pthread_mutex_lock(&weir->lock);
    curve = weir_model_outlook(weir->model)->curves[WEIR_COMPRESSED];
    pthread_mutex_unlock(&weir->lock);
  }
  assert_between(statistic(weir, "hit_dc") / statistic(weir, "gets"), 0.7, 1);
  return weir_curve_miss_ratio(&curve, WEIR_FROM_ROW_HIT, BUDGET_BYTES / 2.0);
}

TEST(neighbouring_hot_rows_would_fit_as_blocks_and_scattered_ones_would_not) {
  database_t database = database_with_rows(ROWS, NULL);
  assert_between(origin_miss_ratio(&database, 1), 0, 0.15);
  assert_between(origin_miss_ratio(&database, ROWS / HOT_ROWS), 0.45, 1);
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(neighbouring_hot_rows_would_fit_as_blocks_and_scattered_ones_would_not)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
