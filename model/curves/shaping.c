#include "model/curves/shaping.h"

#include <math.h>

#include "model/curves/estimator_state.h"
#include "model/curves/warm_up.h"

/* A cache that misses less than this holds its whole working set, and needs no more than it has. */
static const double COMPLETE_MISS_RATIO = 0.01, HEADROOM = 1.02;

/* That no sample has come means that few keys are in use, but only once this many were due. */
static const double TELLING_ABSENCE_SAMPLES = 4;

/* A curve has a corner where it goes on at less than this part of its slope. */
static const double CORNER_SLOPE = 0.15;

/* The misses of a cache that is still filling keep this weight against those that it will have when
 * warm. A row cache that will stop missing one day needs the metadata until then. */
static const double WARMING_WEIGHT = 0.125;

/* Noise can make a larger cache seem to miss more. Pooling such neighbours is the least-squares
 * way to a curve that never rises. Points past the budget are too thin to move those within. */
void weir_miss_ratios_of(const weir_counts_t *counts, double ratios[WEIR_POINTS]) {
  const bool known = counts->expected > (counts->weights > 0 ? 0 : TELLING_ABSENCE_SAMPLES);
  for (int i = 0; i < WEIR_POINTS; i++) {
    ratios[i] = known ? counts->misses[i] / counts->expected : 1;
    if (i >= WEIR_POINTS_IN_BUDGET) {
      ratios[i] = fmin(fmax(ratios[i], 0), ratios[i - 1]);
      continue;
    }
    double sum = ratios[i];
    int first = i;
    while (first > 0 && ratios[first - 1] < sum / (i - first + 1)) sum += ratios[--first];
    for (int j = first; j <= i; j++) ratios[j] = sum / (i - first + 1);
  }
  /* A sample that happens to be busy can miss more often than it is expected to be accessed. */
  const double excess = fmax(ratios[0], 1);
  for (int i = 0; i < WEIR_POINTS; i++) ratios[i] /= excess;
}

static double point_bytes(const weir_estimator_t *estimator, int point) {
  return (double)estimator->config.budget_bytes * point_budgets(point) * estimator->stretch;
}

/* When the real cache has stopped missing, what it holds is the working set, with no sampling
 * error. */
static void end_at(weir_curve_t *curve, double needed_bytes) {
  for (int i = 0; i < WEIR_POINTS_IN_BUDGET; i++) {
    if (curve->bytes[i] < needed_bytes) continue;
    curve->bytes[i] = needed_bytes;
    for (int source = 0; source < WEIR_CURVE_SOURCES; source++) {
      curve->miss_ratio[source][i] = curve->miss_ratio[source][LARGEST_IN_BUDGET];
    }
  }
}

/* A hot set makes the curve fall in a line and then lie flat. The corner is between two points,
 * where that line reaches the floor; left at the next point, it would claim up to a twelfth of the
 * budget. */
static void sharpen_corner(weir_curve_t *curve) {
  const double *ratio = curve->miss_ratio[WEIR_FROM_GET];
  double *bytes = curve->bytes;
  for (int i = 2; i < WEIR_POINTS_IN_BUDGET && curve->samples[WEIR_FROM_SCAN] == 0; i++) {
    const double steep = ratio[i - 2] - ratio[i - 1], fall = ratio[i - 1] - ratio[i];
    if (fall >= steep || ratio[i] - ratio[LARGEST_IN_BUDGET] >= CORNER_SLOPE * steep) continue;
    bytes[i] = fmin(bytes[i], bytes[i - 1] + (bytes[i - 1] - bytes[i - 2]) * fall / steep);
    return;
  }
}

/* Past the budget there are too few counts to look far: no further than for the budget until that
 * is full, and then to twice the entries. */
static weir_miniature_load_t telling_load(const weir_estimator_t *estimator, int point) {
  weir_miniature_load_t load = weir_miniature_load(estimator->miniatures[point]);
  if (point < WEIR_POINTS_IN_BUDGET) return load;
  const weir_miniature_load_t largest =
      weir_miniature_load(estimator->miniatures[LARGEST_IN_BUDGET]);
  if (load.capacity_bytes > 2 * load.bytes) load.capacity_bytes = 2 * load.bytes;
  return largest.has_been_full ? load : largest;
}

/* Only entries that last add up to a warm cache. */
static void look_past_warm_up(const weir_estimator_t *estimator, weir_curve_t *curve) {
  const double entries = most_entries(estimator);
  const double trust =
      (1 - WARMING_WEIGHT) * entries / fmax(entries + estimator->deleted_entries, 1);
  for (int i = 0; i < WEIR_POINTS; i++) {
    const double factor = 1 - trust * (1 - weir_warm_factor(telling_load(estimator, i)));
    for (int source = 0; source < WEIR_CURVE_SOURCES; source++) {
      double *ratios = curve->miss_ratio[source];
      if (curve->samples[source] > 0)
        ratios[i] = fmin(ratios[i] * factor, i > 0 ? ratios[i - 1] : 1);
    }
  }
}

static void set_memtable_apart(const weir_estimator_t *estimator, weir_curve_t *curve) {
  weir_counts_t counts = weir_evidence_total(&estimator->evidence[WEIR_FROM_GET]);
  curve->memtable_share =
      counts.memtable_weights > 0 ? fmin(counts.memtable_weights / counts.weights, 1) : 0;
  if (curve->memtable_share == 0) return;
  for (int i = 0; i < WEIR_POINTS; i++)
    counts.misses[i] = fmax(counts.misses[i] - counts.memtable_misses[i], 0);
  weir_miss_ratios_of(&counts, curve->miss_ratio[WEIR_PAST_MEMTABLE]);
  curve->samples[WEIR_PAST_MEMTABLE] = curve->samples[WEIR_FROM_GET];
}

void weir_estimator_curve(const weir_estimator_t *estimator, double used_bytes,
                          weir_curve_t *curve) {
  weir_counts_t both = {0};
  for (int source = 0; source < WEIR_CURVE_SOURCES; source++) {
    const weir_counts_t counts = weir_evidence_total(&estimator->evidence[source]);
    weir_miss_ratios_of(&counts, curve->miss_ratio[source]);
    curve->samples[source] = counts.expected / weir_counts_grain(&counts);
    weir_counts_blend(&both, 1, &counts);
  }
  set_memtable_apart(estimator, curve);
  for (int i = 0; i < WEIR_POINTS; i++) {
    curve->bytes[i] = point_bytes(estimator, i);
    const weir_miniature_load_t load = weir_miniature_load(estimator->miniatures[i]);
    if (i < WEIR_POINTS_IN_BUDGET && both.misses[i] < COMPLETE_MISS_RATIO * both.expected) {
      const double margin = HEADROOM + 2 * sqrt((1 - estimator->rate) / (load.entries + 1));
      const double needed = (double)load.bytes / estimator->rate * margin * estimator->stretch;
      if (load.entries > 0) curve->bytes[i] = fmin(curve->bytes[i], needed);
    }
    if (i > 0) curve->bytes[i] = fmax(curve->bytes[i], curve->bytes[i - 1]);
  }
  sharpen_corner(curve);
  look_past_warm_up(estimator, curve);
  if (used_bytes > 0 && estimator->real_miss_ratio < COMPLETE_MISS_RATIO / 2)
    end_at(curve, used_bytes * HEADROOM);
  curve->anchored = false;
  curve->entry_bytes = entry_bytes(estimator);
  curve->lean_share =
      estimator->lean_weight > 0 ? estimator->lean_share / estimator->lean_weight : 1;
}
