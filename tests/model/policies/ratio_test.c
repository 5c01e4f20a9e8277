/* The published figures and rule, against cases worked out by hand. */
#include "model/policies/ratio.h"

#include "tests/support/testing.h"

static const double EXACT = 1e-9;
static const weir_split_t SPLIT = {
    {[WEIR_DATA] = 0.2, [WEIR_BLOCK] = 0.2}, false, false, false}; /* R_DC : R_LM = 1 : 3 */

static weir_measures_t measures_of(double hit_dc, double hit_lm, double miss_lm) {
  return (weir_measures_t){hit_dc, hit_lm, miss_lm, 100, 1100, 3100};
}

static weir_ratio_config_t config_of(bool reversed) {
  return (weir_ratio_config_t){
      .step_share = 0.02, .least_step_share = 0.001, .warm_windows = 2, .reversed = reversed};
}

/* With a cost_init of 3000 ns a get. */
static weir_ratio_t adapting(void) {
  return (weir_ratio_t){.phase = WEIR_RATIO_ADAPTING, .baseline_ns = 3000, .baseline_gets = 1};
}

static weir_verdict_t decide(weir_measures_t measures, weir_split_t split, bool reversed) {
  weir_ratio_t ratio = adapting();
  const weir_ratio_config_t config = config_of(reversed);
  return weir_ratio_decide(&ratio, &config, &measures, split, true);
}

static void expect(weir_verdict_t verdict, weir_action_t action, const char *reason,
                   double data_share) {
  assert_string_equal(verdict.reason, reason);
  assert_int_equal(verdict.action, action);
  assert_near(verdict.split.shares[WEIR_DATA], data_share, EXACT);
  assert_near(verdict.split.shares[WEIR_BLOCK], SPLIT.shares[WEIR_BLOCK], EXACT);
}

TEST(cost_p_and_delta) {
  const weir_measures_t measures = measures_of(3000, 1000, 500);
  assert_near(weir_cost_ns(&measures), 300000 + 1100000 + 1550000, EXACT);
  assert_near(weir_p(&measures), 1000.0 * 3000 / (2000 * 500), EXACT);
  assert_near(weir_delta(&measures), 4000.0 / 2000, EXACT);
}

TEST(zero_counts_and_negative_differences) {
  weir_measures_t measures = measures_of(10, 0, 0);
  assert_true(isinf(weir_p(&measures)) && isinf(weir_delta(&measures)));
  measures = measures_of(0, 0, 0);
  assert_true(isnan(weir_p(&measures)) && isnan(weir_delta(&measures)));
  measures = (weir_measures_t){10, 10, 10, 2000, 1000, 3000};
  assert_near(weir_p(&measures), 0, 0);
  measures = (weir_measures_t){10, 10, 10, 100, 1000, 900};
  assert_true(isinf(weir_p(&measures)));
}

TEST(means_come_from_the_timed_gets_and_outlast_a_window_with_none) {
  weir_window_t window = {.gets = {{60, 2, 200}, {20, 4, 4000}, {10, 1, 3000}, {10, 1, 500}},
                          .probes = {40, 2, 100}};
  weir_measures_t measures = {0};
  weir_measures_update(&measures, &window);
  assert_near(weir_cost_ns(&measures), 60 * 100 + 20 * 1000 + 10 * 3000, EXACT);
  assert_near(weir_t_dc_ns(&window), (60 * 100 + 40 * 50) / 100.0, EXACT);
  assert_near(weir_t_lm_ns(&window), (20 * 1000 + 10 * 3000 + 10 * 500 - 40 * 50) / 100.0, EXACT);
  window.gets[WEIR_HIT_DC] = (weir_timed_t){5, 0, 0};
  weir_measures_update(&measures, &window);
  assert_near(measures.h_dc_ns, 100, 0);
}

TEST(the_four_cases_in_both_directions) {
  static const struct {
    double hit_dc, hit_lm, miss_lm, k;
    bool p_above_1;
    const char *reason;
  } cases[] = {{3000, 1000, 500, 2, true, "p_above_1_delta_at_least_1"},
               {3000, 1000, 2000, 2, false, "p_below_1_delta_at_least_1"},
               {1000, 4000, 100, 1.6, true, "p_above_1_delta_below_1"},
               {1000, 4000, 1000, 1.6, false, "p_below_1_delta_below_1"}};
  for (size_t i = 0; i < 2 * COUNT_OF(cases); i++) {
    const bool reversed = i % 2 == 1, to_meta = cases[i / 2].p_above_1 != reversed;
    const double step = 0.02 * cases[i / 2].k * (to_meta ? -0.75 : 0.25);
    expect(decide(measures_of(cases[i / 2].hit_dc, cases[i / 2].hit_lm, cases[i / 2].miss_lm),
                  SPLIT, reversed),
           to_meta ? WEIR_TO_META : WEIR_TO_DATA, cases[i / 2].reason, 0.2 + step);
  }
}

TEST(it_holds_at_p_equal_to_1_or_undefined) {
  expect(decide(measures_of(1000, 1000, 500), SPLIT, false), WEIR_HOLD, "p_equals_1", 0.2);
  expect(decide(measures_of(0, 1000, 0), SPLIT, false), WEIR_HOLD, "p_undefined", 0.2);
  expect(decide(measures_of(0, 0, 0), SPLIT, false), WEIR_HOLD, "no_gets", 0.2);
}

TEST(steps_have_a_least_and_a_greatest_size) {
  const weir_split_t tiny = {.shares = {[WEIR_DATA] = 0.0001, [WEIR_BLOCK] = 0.2}},
                     large = {.shares = {[WEIR_DATA] = 0.4, [WEIR_BLOCK] = 0.2}},
                     whole = {.shares = {[WEIR_DATA] = 0.8, [WEIR_BLOCK] = 0.2}};
  expect(decide(measures_of(3000, 1000, 2000), tiny, false), WEIR_TO_DATA,
         "p_below_1_delta_at_least_1", 0.0011);
  expect(decide(measures_of(3000, 1000, 500), tiny, false), WEIR_TO_META,
         "p_above_1_delta_at_least_1", 0);
  expect(decide(measures_of(3000, 0, 0), large, false), WEIR_TO_META, "p_above_1_delta_at_least_1",
         0.15);
  expect(decide(measures_of(3000, 1000, 2000), whole, false), WEIR_HOLD, "at_limit", 0.8);
}

TEST(from_the_start_through_a_back_off_to_a_new_cost_init) {
  const weir_ratio_config_t config = config_of(false);
  const weir_measures_t cheap = measures_of(0, 1000, 0), dear = measures_of(0, 0, 1000);
  weir_ratio_t ratio = {0};
  weir_verdict_t verdict = {.split = SPLIT};
#define NEXT(measures) \
  (verdict = weir_ratio_decide(&ratio, &config, &(measures), verdict.split, true))
  assert_true(isnan(weir_ratio_cost_init_ns(&ratio, 1000)));
  expect(NEXT(dear), WEIR_MEASURE, "measuring_baseline", 0);
  expect(weir_ratio_decide(&ratio, &config, &dear, verdict.split, false), WEIR_HOLD, "settling", 0);
  expect(NEXT(cheap), WEIR_HOLD, "measuring_baseline", 0);
  expect(NEXT(cheap), WEIR_TO_DATA, "baseline_measured", 0.2);
  assert_near(weir_ratio_cost_init_ns(&ratio, 1000), 1100000, EXACT);
  expect(NEXT(dear), WEIR_HOLD, "warming", 0.2);
  expect(NEXT(dear), WEIR_HOLD, "warming", 0.2);
  expect(NEXT(cheap), WEIR_BACK_OFF, "cost_at_least_cost_init", 0);
  for (int i = 0; i < 3; i++) expect(NEXT(dear), WEIR_HOLD, "measuring_baseline", 0);
  expect(NEXT(dear), WEIR_TO_DATA, "baseline_measured", 0.001);
  assert_near(weir_ratio_cost_init_ns(&ratio, 1000), 3100000, EXACT);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(cost_p_and_delta),
      cmocka_unit_test(zero_counts_and_negative_differences),
      cmocka_unit_test(means_come_from_the_timed_gets_and_outlast_a_window_with_none),
      cmocka_unit_test(the_four_cases_in_both_directions),
      cmocka_unit_test(it_holds_at_p_equal_to_1_or_undefined),
      cmocka_unit_test(steps_have_a_least_and_a_greatest_size),
      cmocka_unit_test(from_the_start_through_a_back_off_to_a_new_cost_init)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
