#include "model/policies/ratio.h"

#include <math.h>

enum { BASELINE_WINDOWS = 2, MAX_BASELINE_DOUBLINGS = 5 };

/* Δ has no upper bound, so a step needs one. */
static const double MAX_STEP_SHARE = 0.25;

static weir_verdict_t hold(weir_split_t split, const char *reason) {
  return (weir_verdict_t){WEIR_HOLD, reason, split};
}

static void enter(weir_ratio_t *state, weir_ratio_phase_t phase) {
  state->phase = phase;
  state->windows = 0;
}

static weir_verdict_t empty_data_cache(weir_ratio_t *state, weir_split_t split,
                                       weir_action_t action, const char *reason) {
  enter(state, WEIR_RATIO_BASELINE);
  split.shares[WEIR_DATA] = 0;
  return (weir_verdict_t){action, reason, split};
}

double weir_ratio_cost_init_ns(const weir_ratio_t *state, double gets) {
  return state->baseline_gets > 0 ? state->baseline_ns / state->baseline_gets * gets : NAN;
}

static weir_verdict_t measure_baseline(weir_ratio_t *state, const weir_ratio_config_t *config,
                                       const weir_measures_t *measures, weir_split_t split) {
  if (state->windows++ == 0) state->baseline_ns = state->baseline_gets = 0;
  state->baseline_ns += weir_cost_ns(measures);
  state->baseline_gets += weir_measures_gets(measures);
  if (state->windows < (uint32_t)BASELINE_WINDOWS << state->back_offs) {
    return hold(split, "measuring_baseline");
  }
  split.shares[WEIR_DATA] =
      fmin(fmax(state->resume_share, config->least_step_share), weir_meta_share(&split));
  if (split.shares[WEIR_DATA] == 0) return hold(split, "at_limit");
  enter(state, WEIR_RATIO_WARMING);
  return (weir_verdict_t){WEIR_TO_DATA, "baseline_measured", split};
}

static weir_verdict_t step(const weir_ratio_config_t *config, const weir_measures_t *measures,
                           weir_split_t split) {
  const double p = weir_p(measures), delta = weir_delta(measures);
  if (isnan(p)) return hold(split, "p_undefined");
  if (p == 1) return hold(split, "p_equals_1");

  /* Without a single hit Δ is 0/0, and its limit from hit_dc = 0 is 1/2. */
  const bool delta_high = delta >= 1;
  const double k = delta_high ? delta : isnan(delta) ? 2 : 1 / delta;
  const char *const reasons[2][2] = {{"p_below_1_delta_below_1", "p_below_1_delta_at_least_1"},
                                     {"p_above_1_delta_below_1", "p_above_1_delta_at_least_1"}};
  const bool to_meta = (p > 1) != config->reversed;
  const double data = split.shares[WEIR_DATA], meta = weir_meta_share(&split);
  const double receiver = to_meta ? meta : data, giver = to_meta ? data : meta;
  if (giver <= 0) return hold(split, "at_limit");

  const double published = receiver > 0 ? config->step_share * k * receiver / (data + meta) : 0;
  const double share = fmin(fmax(fmin(published, MAX_STEP_SHARE), config->least_step_share), giver);
  split.shares[WEIR_DATA] =
      to_meta ? data - share
              : fmin(data + share, 1 - split.shares[WEIR_BLOCK] - split.shares[WEIR_COMPRESSED]);
  return (weir_verdict_t){to_meta ? WEIR_TO_META : WEIR_TO_DATA, reasons[p > 1][delta_high], split};
}

weir_verdict_t weir_ratio_decide(weir_ratio_t *state, const weir_ratio_config_t *config,
                                 const weir_measures_t *measures, weir_split_t split,
                                 bool settled) {
  const double gets = weir_measures_gets(measures);
  if (gets == 0) return hold(split, "no_gets");
  if (!settled) return hold(split, "settling");

  /* A split set by hand during the baseline becomes the one to resume at. */
  const bool unmeasured = state->phase == WEIR_RATIO_START || state->phase == WEIR_RATIO_BASELINE;
  if (unmeasured && split.shares[WEIR_DATA] > 0) {
    state->resume_share = split.shares[WEIR_DATA];
    return empty_data_cache(state, split, WEIR_MEASURE, "measuring_baseline");
  }
  if (split.shares[WEIR_DATA] == 0) {
    if (state->phase != WEIR_RATIO_BASELINE) {
      state->resume_share = 0;
      enter(state, WEIR_RATIO_BASELINE);
    }
    return measure_baseline(state, config, measures, split);
  }
  if (state->phase == WEIR_RATIO_WARMING) {
    if (state->windows++ < config->warm_windows) return hold(split, "warming");
    enter(state, WEIR_RATIO_ADAPTING);
  }
  if (weir_cost_ns(measures) >= weir_ratio_cost_init_ns(state, gets)) {
    state->resume_share = 0;
    if (state->back_offs < MAX_BASELINE_DOUBLINGS) state->back_offs++;
    return empty_data_cache(state, split, WEIR_BACK_OFF, "cost_at_least_cost_init");
  }
  state->back_offs = 0;
  return step(config, measures, split);
}
