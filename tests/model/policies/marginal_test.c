/* The marginal policy on synthetic curves. The budget is 1200 bytes, so a curve's points are 100
 * apart. */
#include "model/policies/marginal.h"

#include "model/search.h"
#include "tests/support/testing.h"

static const double BUDGET = 1200;
static const weir_freedom_t ALL = {{true, true, true}, true, true, true};
static const weir_marginal_config_t CONFIG = {0.015};

/* Falls in a straight line from 1 at `from` bytes to `floor` at `to`. */
static weir_curve_t ramp(double from, double to, double floor) {
  weir_curve_t curve = {.samples = {1e6, 1e6}, .entry_bytes = 10, .lean_share = 1};
  for (int i = 0; i < WEIR_POINTS; i++) {
    curve.bytes[i] = 100.0 * (i + 1);
    const double part = fmin(fmax((curve.bytes[i] - from) / (to - from), 0), 1);
    curve.miss_ratio[WEIR_FROM_GET][i] = curve.miss_ratio[WEIR_FROM_SCAN][i] =
        1 - part * (1 - floor);
  }
  return curve;
}

static weir_outlook_t outlook_of(weir_curve_t data, weir_curve_t meta, double data_share) {
  return (weir_outlook_t){.curves = {data, meta, ramp(0, 1, 1)},
                          .prices = {.hit_ns = 100,
                                     .probe_ns = 50,
                                     .search_ns = 1000,
                                     .load_ns[WEIR_META] = {20000, 20000},
                                     .load_ns[WEIR_BLOCK] = {10000, 10000}},
                          .mix = {.gets = 1000,
                                  .row_misses = 500,
                                  .lookups[WEIR_META] = {500, 0},
                                  .lookups[WEIR_BLOCK] = {500, 0},
                                  .last_level_gets = 500,
                                  .last_level_ns = 1e7,
                                  .row_miss_ns = 1e7},
                          .split = {.shares = {[WEIR_DATA] = data_share, [WEIR_BLOCK] = 0}},
                          .usable_bytes = BUDGET};
}

static double cost_at(const weir_outlook_t *outlook, double data_share) {
  const weir_plan_t plan =
      weir_plan_of(&(weir_split_t){.shares = {[WEIR_DATA] = data_share, [WEIR_BLOCK] = 0}}, BUDGET);
  return weir_forecast(outlook, &plan).cost_ns;
}

static weir_verdict_t decide(const weir_outlook_t *outlook, weir_freedom_t freedom) {
  const double used_bytes[WEIR_PARTITIONS] = {0};
  const weir_proposal_t proposal = weir_marginal_propose(
      outlook, weir_best_split(outlook, BUDGET, freedom), used_bytes, freedom);
  return weir_marginal_judge(&CONFIG, &proposal, outlook->split, 0);
}

TEST(the_forecast_is_the_product_of_the_miss_ratios) {
  const weir_outlook_t outlook = outlook_of(ramp(0, 1200, 0), ramp(0, 800, 0), 0.5);
  /* Half of the gets hit. Of the rest, a quarter load a table and all read a block. */
  assert_near(cost_at(&outlook, 0.5), 500 * 100 + 500 * (50 + 1000 + 0.25 * 20000 + 10000), 1e-3);
  assert_near(cost_at(&outlook, 0), 1000 * (1000 + 10000), 1e-3);
  /* The next 1/64 of the budget saves 15.625 row misses of 15,950 ns, or 11.72 table loads. */
  assert_near(weir_marginal_p(&outlook), 15.625 * 15950 / (500 * 18.75 / 800 * 20000), 1e-6);
}

TEST(it_crosses_a_hill_to_the_deeper_of_two_minima) {
  const weir_outlook_t near_meta = outlook_of(ramp(600, 1000, 0.1), ramp(0, 1200, 0), 0);
  assert_true(cost_at(&near_meta, 0.1) > cost_at(&near_meta, 0));
  assert_true(cost_at(&near_meta, 0.5) > cost_at(&near_meta, 0.1));
  assert_int_equal(decide(&near_meta, ALL).action, WEIR_TO_DATA);
  assert_near(decide(&near_meta, ALL).split.shares[WEIR_DATA], 1000 / BUDGET, 1.0 / 64);

  const weir_outlook_t near_data =
      outlook_of(ramp(600, 1000, 0.6), ramp(0, 1200, 0), 1000 / BUDGET);
  assert_true(cost_at(&near_data, 0.75) > cost_at(&near_data, 1000 / BUDGET));
  assert_int_equal(decide(&near_data, ALL).action, WEIR_BACK_OFF);
}

TEST(it_stays_at_the_optimum_it_chose) {
  weir_outlook_t outlook = outlook_of(ramp(0, 2400, 0), ramp(0, 600, 0), 0.1);
  outlook.split = decide(&outlook, ALL).split;
  assert_near(outlook.split.shares[WEIR_DATA], 0.5, 1.0 / 64);
  assert_string_equal(decide(&outlook, ALL).reason, "at_optimum");
}

TEST(it_backs_off_where_probing_costs_more_than_hits_save) {
  weir_outlook_t outlook = outlook_of(ramp(0, 1200, 0.99), ramp(0, 100, 0), 0.5);
  outlook.prices.load_ns[WEIR_BLOCK][WEIR_FROM_GET] = 500;
  assert_int_equal(decide(&outlook, ALL).action, WEIR_BACK_OFF);
}

TEST(scans_get_a_block_cache_unless_its_share_is_held) {
  weir_outlook_t outlook = outlook_of(ramp(0, 1, 1), ramp(0, 300, 0), 0.5);
  outlook.curves[WEIR_BLOCK] = ramp(0, 2400, 0);
  outlook.mix = (weir_mix_t){.lookups[WEIR_META] = {0, 1000}, .lookups[WEIR_BLOCK] = {0, 4000}};
  assert_near(decide(&outlook, ALL).split.shares[WEIR_BLOCK], 0.75, 1.0 / 64);
  outlook.split.shares[WEIR_BLOCK] = 0.4;
  const weir_verdict_t held =
      decide(&outlook, (weir_freedom_t){.adapts = {true, true, false}, .filters = true});
  assert_int_equal(held.action, WEIR_TO_META);
  assert_near(held.split.shares[WEIR_BLOCK], 0.4, 0);
}

TEST(a_block_cache_that_is_never_filled_is_given_up) {
  weir_outlook_t outlook = outlook_of(ramp(0, 100, 0.5), ramp(0, 100, 0), 0.5);
  outlook.split.shares[WEIR_BLOCK] = 0.2;
  outlook.mix.lookups[WEIR_BLOCK][WEIR_FROM_GET] = 0;
  assert_string_equal(decide(&outlook, ALL).reason, "blocks_unused");
  assert_near(decide(&outlook, ALL).split.shares[WEIR_BLOCK], 0, 0);
}

TEST(filters_are_skipped_only_while_keys_are_found) {
  weir_outlook_t outlook = outlook_of(ramp(0, 2400, 0), ramp(0, 600, 0), 0);
  outlook.curves[WEIR_META].lean_share = 0.5;
  outlook.mix.filter_lookups = 500;
  outlook.split = decide(&outlook, ALL).split;
  assert_true(outlook.split.skip_filters);
  assert_near(outlook.split.shares[WEIR_DATA], 0.5, 1.0 / 64);
  outlook.mix.fruitless_lookups = 500;
  assert_false(decide(&outlook, ALL).split.skip_filters);
  assert_true(decide(&outlook, (weir_freedom_t){.adapts = {true, true, true}}).split.skip_filters);
}

TEST(rows_are_packed_only_where_that_pays) {
  const weir_packing_prices_t documents = {1.0 / 3, 30, 3000, 1000}, noise = {1, 30, 3000, 1000};
  weir_outlook_t outlook = outlook_of(ramp(0, 1600, 0), ramp(0, 600, 0), 0.5);
  assert_false(decide(&outlook, ALL).split.pack_rows);
  outlook.packing = noise;
  assert_false(decide(&outlook, ALL).split.pack_rows);
  outlook.packing = documents;
  outlook.split = decide(&outlook, ALL).split;
  assert_true(outlook.split.pack_rows);
  /* Not if the rows fit as they are, nor if a miss costs no more than unpacking. */
  outlook = outlook_of(ramp(0, 500, 0), ramp(0, 600, 0), 0.5);
  outlook.packing = documents;
  assert_false(decide(&outlook, ALL).split.pack_rows);
  outlook = outlook_of(ramp(0, 1600, 0), ramp(0, 600, 0), 0.5);
  outlook.packing = documents;
  outlook.prices.load_ns[WEIR_BLOCK][WEIR_FROM_GET] = 100;
  assert_false(decide(&outlook, ALL).split.pack_rows);
}

/* The windows until a move, if its gain is `gain` in `on` of every hundred and otherwise none. */
static int windows_waited(double gain, int on, double steady_windows) {
  weir_proposal_t proposal = {.split = weir_split_of(0.8, 0), .present_ns = 1000};
  int windows = 0;
  for (; windows < 10000; windows++) {
    proposal.gain_ns = windows % 100 < on ? 1000 * gain : 0;
    proposal.forgone_windows = weir_marginal_forgone(&CONFIG, &proposal, proposal.forgone_windows);
    if (weir_marginal_judge(&CONFIG, &proposal, weir_split_of(0.2, 0), steady_windows + windows)
            .action != WEIR_HOLD)
      break;
  }
  return windows;
}

TEST(a_small_gain_must_last_and_a_large_one_need_not) {
  assert_int_equal(windows_waited(0.5, 100, 0), 0);
  assert_between(windows_waited(0.5, 100, 1e6), 1, 10);
  assert_between(windows_waited(0.02, 100, 0), 200, 1000);
  assert_int_equal(windows_waited(0.09, 10, 100), 10000);
}

TEST(a_cache_that_is_filling_keeps_its_room_and_gets_no_more) {
  weir_outlook_t outlook = outlook_of(ramp(0, 1200, 0), ramp(0, 100, 0), 0.5);
  assert_int_equal(decide(&outlook, ALL).action, WEIR_TO_DATA);
  outlook.unfilled[WEIR_DATA] = 0.9;
  assert_int_equal(decide(&outlook, ALL).action, WEIR_HOLD);
  outlook.curves[WEIR_DATA] = ramp(0, 1600, 0);
  weir_freedom_t packing = ALL;
  packing.packing = true;
  outlook.packing = (weir_packing_prices_t){.share = 0.3, .pack_ns = 10, .unpack_ns = 10};
  assert_true(weir_best_split(&outlook, BUDGET, packing).pack_rows);
  assert_int_equal(decide(&outlook, packing).action, WEIR_HOLD);

  outlook.curves[WEIR_DATA] = ramp(0, 1, 1);
  outlook.curves[WEIR_BLOCK] = ramp(0, 2400, 0);
  assert_near(decide(&outlook, ALL).split.shares[WEIR_DATA], 0.5, 0);
  outlook.unfilled[WEIR_DATA] = 0;
  assert_int_equal(decide(&outlook, ALL).action, WEIR_BACK_OFF);
}

TEST(metadata_gets_no_more_than_a_limit_lets_it_hold) {
  weir_outlook_t outlook = outlook_of(ramp(0, 12000, 0), ramp(0, 1200, 0), 0.5);
  assert_near(decide(&outlook, ALL).split.shares[WEIR_DATA], 0, 0);
  weir_curve_limit(&outlook.curves[WEIR_META], 150);
  assert_near(weir_curve_miss_ratio(&outlook.curves[WEIR_META], WEIR_FROM_GET, 125),
              1 - 125 / BUDGET, 1e-9);
  assert_near(decide(&outlook, ALL).split.shares[WEIR_DATA], 1 - 150 / BUDGET, 1.0 / 64);
}

TEST(writes_are_admitted_only_to_spare_loads) {
  weir_outlook_t outlook = outlook_of(ramp(0, 1, 1), ramp(0, 300, 0), 0.5);
  outlook.admitting_curve = ramp(0, 600, 0.3);
  outlook.mix.writes = 2000;
  outlook.prices.write_ns = 1000;
  assert_true(decide(&outlook, ALL).split.admit_writes);
  outlook.mix.writes = 20000;
  assert_false(decide(&outlook, ALL).split.admit_writes);
  outlook.mix.writes = 2000;
  outlook.prices.search_ns = 10000;
  outlook.prices.load_ns[WEIR_BLOCK][WEIR_FROM_GET] = 0;
  assert_false(decide(&outlook, ALL).split.admit_writes);
}

TEST(each_objection_to_a_move) {
  static const struct {
    double gain_ns, noise_ns, refill_ns, steady_windows;
    const char *reason;
  } cases[] = {{0, 0, 0, 0, "at_optimum"},
               {NAN, 0, 0, 0, "at_optimum"},
               {14, 0, 0, 0, "gain_too_small"},
               {100, 51, 0, 0, "gain_within_noise"},
               {100, 49, 2001, 0, "gain_below_refill"},
               {100, 49, 2001, 1, "predicted_gain"}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    const weir_proposal_t proposal = {{.shares = {[WEIR_DATA] = 0.8, [WEIR_BLOCK] = 0}},
                                      1000,
                                      cases[i].gain_ns,
                                      cases[i].noise_ns,
                                      cases[i].refill_ns,
                                      NAN,
                                      false};
    const weir_verdict_t verdict = weir_marginal_judge(
        &CONFIG, &proposal, (weir_split_t){.shares = {[WEIR_DATA] = 0.2, [WEIR_BLOCK] = 0}},
        cases[i].steady_windows);
    assert_string_equal(verdict.reason, cases[i].reason);
    assert_near(verdict.split.shares[WEIR_DATA], i + 1 == COUNT_OF(cases) ? 0.8 : 0.2, 0);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_forecast_is_the_product_of_the_miss_ratios),
      cmocka_unit_test(it_crosses_a_hill_to_the_deeper_of_two_minima),
      cmocka_unit_test(it_stays_at_the_optimum_it_chose),
      cmocka_unit_test(it_backs_off_where_probing_costs_more_than_hits_save),
      cmocka_unit_test(scans_get_a_block_cache_unless_its_share_is_held),
      cmocka_unit_test(a_block_cache_that_is_never_filled_is_given_up),
      cmocka_unit_test(filters_are_skipped_only_while_keys_are_found),
      cmocka_unit_test(rows_are_packed_only_where_that_pays),
      cmocka_unit_test(a_small_gain_must_last_and_a_large_one_need_not),
      cmocka_unit_test(a_cache_that_is_filling_keeps_its_room_and_gets_no_more),
      cmocka_unit_test(metadata_gets_no_more_than_a_limit_lets_it_hold),
      cmocka_unit_test(writes_are_admitted_only_to_spare_loads),
      cmocka_unit_test(each_objection_to_a_move)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
