#include "model/curves/calibration.h"

#include <math.h>

#include "model/curves/estimator_state.h"
#include "model/curves/shaping.h"

/* Calibration acts on a gap in misses of this many standard errors and this size, by bounded steps.
 */
static const double GAP_SIGMAS = 2.5, GAP_SHARE = 0.08, STRETCH_STEP = 1.03, MAX_STRETCH = 1.25;
/* A small sample may be further out: by this many of its standard errors. */
static const double STRETCH_SIGMAS = 5;

/* After a change of workload, or growth by this factor, the real cache misses more than its curve
 * says until it has had this many accesses per entry. */
static const double LARGE_GROWTH = 1.1, WARMING_ACCESSES = 10;

/* Whether the trial is over. */
static bool judge_trial(weir_estimator_t *estimator, double capacity_bytes) {
  weir_curve_t curve;
  weir_estimator_curve(estimator, 0, &curve);
  weir_miss_ratios_of(&estimator->trial, curve.miss_ratio[WEIR_FROM_GET]);
  const double grain = weir_counts_grain(&estimator->trial);
  const double real = estimator->trial_real_misses / grain;
  const double predicted = weir_curve_miss_ratio(&curve, WEIR_FROM_GET, capacity_bytes) *
                           estimator->trial.expected / grain;
  const double gap = real - predicted, larger = fmax(predicted, real);
  if (fabs(gap) < GAP_SIGMAS * sqrt(larger + 4) || fabs(gap) < GAP_SHARE * larger) {
    return larger * GAP_SHARE * GAP_SHARE > 2 * GAP_SIGMAS * GAP_SIGMAS;
  }
  const double stretch = estimator->stretch * (gap > 0 ? STRETCH_STEP : 1 / STRETCH_STEP);
  const uint32_t entries = weir_miniature_load(estimator->miniatures[LARGEST_IN_BUDGET]).entries;
  const double most = fmax(MAX_STRETCH, 1 + STRETCH_SIGMAS * sqrt((1 - estimator->rate) /
                                                                  (entries + MIN_BUDGET_ENTRIES)));
  estimator->stretch = fmin(fmax(stretch, 1 / most), most);
  return true;
}

bool weir_estimator_calibrate(weir_estimator_t *estimator, double capacity_bytes, bool full) {
  if (capacity_bytes > LARGE_GROWTH * estimator->real_capacity_bytes)
    estimator->warming_samples = 0;
  estimator->real_capacity_bytes = capacity_bytes;
  const double entries = capacity_bytes * estimator->rate / entry_bytes(estimator);
  const bool warm = full && estimator->warming_samples > WARMING_ACCESSES * entries;
  if (warm && !judge_trial(estimator, capacity_bytes)) return true;
  estimator->trial = (weir_counts_t){0};
  estimator->trial_real_misses = 0;
  return warm;
}
