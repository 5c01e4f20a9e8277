#include "model/curves/estimator.h"

#include <math.h>
#include <stdlib.h>

#include "model/curves/evidence.h"
#include "model/curves/warm_up.h"

/* Points past the budget only answer what-if questions, so they make do with one sample in four. */
static const double BEYOND_BUDGET[WEIR_POINTS - WEIR_POINTS_IN_BUDGET] = {1.5, 2, 3, 4};
enum { BEYOND_THINNING = 4 };

enum { LARGEST_IN_BUDGET = WEIR_POINTS_IN_BUDGET - 1, FIRST_TELLING_POINT = 2, SPARE_ENTRIES = 8 };
enum { MIN_BUDGET_ENTRIES = 48, MAX_BUDGET_ENTRIES = 16384 };

/* The sampling rate aims to fill this part of a miniature's entries when its bytes are full. */
static const double ENTRY_FILL = 0.88;

/* The largest entries are sampled so that they would fill at least this part of them. */
static const double LARGE_ENTRY_FILL = 0.33;

/* The mean size of an entry is taken over about this many. */
static const double SIZE_MEMORY_ENTRIES = 2048;

/* A cache that misses less than this holds its whole working set, and needs no more than it has. */
static const double COMPLETE_MISS_RATIO = 0.01, HEADROOM = 1.02;

/* That no sample has come means that few keys are in use, but only once this many were due. */
static const double TELLING_ABSENCE_SAMPLES = 4;

/* A curve has a corner where it goes on at less than this part of its slope. */
static const double CORNER_SLOPE = 0.15;

/* The real cache's miss ratio is an average over about this many accesses. */
static const double REAL_MEMORY_ACCESSES = 1024;

/* Calibration acts on a gap in misses of this many standard errors and this size, by bounded steps.
 */
static const double GAP_SIGMAS = 2.5, GAP_SHARE = 0.08, STRETCH_STEP = 1.03, MAX_STRETCH = 1.25;
/* A small sample may be further out: by this many of its standard errors. */
static const double STRETCH_SIGMAS = 5;

/* After a change of workload, or growth by this factor, the real cache misses more than its curve
 * says until it has had this many accesses per entry. */
static const double LARGE_GROWTH = 1.1, WARMING_ACCESSES = 10;

/* The misses of a cache that is still filling keep this weight against those that it will have when
 * warm. A row cache that will stop missing one day needs the metadata until then. */
static const double WARMING_WEIGHT = 0.125;

/* The weight of one new table in the mean of lean_share, unless there are few. */
static const double LEAN_SMOOTHING = 0.03;

struct weir_estimator {
  weir_estimator_config_t config;
  uint64_t footprint_bytes;
  double rate, rate_per_byte;    /* See sieve.h. */
  double new_entries, new_bytes; /* Weighted like the samples, and ageing. */
  double lean_share, lean_weight;
  double deleted_entries;
  double stretch;
  double real_miss_ratio;
  weir_miniature_t *miniatures[WEIR_POINTS];
  weir_evidence_t evidence[WEIR_CURVE_SOURCES];
  weir_counts_t trial; /* Both sources, since the real cache last changed. */
  double trial_real_misses;
  double real_capacity_bytes, warming_samples;
};

static double point_budgets(int point) {
  return point < WEIR_POINTS_IN_BUDGET ? (double)(point + 1) / WEIR_POINTS_IN_BUDGET
                                       : BEYOND_BUDGET[point - WEIR_POINTS_IN_BUDGET];
}

static double thinning(int point) {
  return point < WEIR_POINTS_IN_BUDGET ? 1 : BEYOND_THINNING;
}

static void start_over(weir_estimator_t *estimator, double rate) {
  estimator->rate = fmin(fmax(rate, 1.0 / UINT32_MAX), estimator->config.most_rate);
  estimator->stretch = estimator->real_miss_ratio = 1;
  const double sampled_bytes = (double)estimator->config.budget_bytes * estimator->rate;
  for (int i = 0; i < WEIR_POINTS; i++) {
    weir_miniature_reset(estimator->miniatures[i],
                         (uint64_t)(sampled_bytes * point_budgets(i) / thinning(i)));
  }
  for (int i = 0; i < WEIR_CURVE_SOURCES; i++) estimator->evidence[i] = (weir_evidence_t){0};
  estimator->warming_samples = estimator->new_entries = estimator->new_bytes = 0;
  estimator->deleted_entries = 0;
}

weir_estimator_t *weir_estimator_create(const weir_estimator_config_t *config) {
  weir_estimator_t *estimator = calloc(1, sizeof *estimator);
  if (estimator == NULL) return NULL;
  estimator->config = *config;
  estimator->footprint_bytes = sizeof *estimator;
  estimator->real_capacity_bytes = INFINITY; /* The first capacity is no growth. */

  double budgets = 0;
  for (int i = 0; i < WEIR_POINTS; i++) budgets += point_budgets(i) / thinning(i);
  const double node_bytes = (double)weir_miniature_footprint(UINT8_MAX) / UINT8_MAX;
  const double entries =
      fmin(fmax((double)config->footprint_bytes / node_bytes / budgets, MIN_BUDGET_ENTRIES),
           MAX_BUDGET_ENTRIES);
  for (int i = 0; i < WEIR_POINTS; i++) {
    const uint32_t most = (uint32_t)(entries * point_budgets(i) / thinning(i)) + SPARE_ENTRIES;
    estimator->miniatures[i] = weir_miniature_create(&config->policy, most);
    estimator->footprint_bytes += weir_miniature_footprint(most);
    if (estimator->miniatures[i] == NULL) {
      weir_estimator_destroy(estimator);
      return NULL;
    }
  }
  estimator->rate_per_byte = fmin(LARGE_ENTRY_FILL * entries / (double)config->budget_bytes, 1);
  start_over(estimator,
             ENTRY_FILL * entries * config->typical_entry_bytes / (double)config->budget_bytes);
  return estimator;
}

void weir_estimator_destroy(weir_estimator_t *estimator) {
  if (estimator == NULL) return;
  for (int i = 0; i < WEIR_POINTS; i++) free(estimator->miniatures[i]);
  free(estimator);
}

uint64_t weir_estimator_footprint(const weir_estimator_t *estimator) {
  return estimator->footprint_bytes;
}

weir_estimator_t *weir_estimator_admitting_writes(const weir_estimator_t *rows) {
  weir_estimator_config_t config = rows->config;
  config.admits_writes = true;
  weir_estimator_t *estimator = weir_estimator_create(&config);
  if (estimator != NULL) start_over(estimator, rows->rate);
  return estimator;
}

void weir_estimator_share_rate(weir_estimator_t *first, weir_estimator_t *second) {
  if (first->rate > second->rate) start_over(first, second->rate);
  if (second->rate > first->rate) start_over(second, first->rate);
}

void weir_estimator_clear(weir_estimator_t *estimator) {
  start_over(estimator, estimator->rate);
}

weir_sieve_t weir_estimator_sieve(const weir_estimator_t *estimator) {
  return (weir_sieve_t){(uint32_t)(estimator->rate * UINT32_MAX),
                        (uint32_t)ceil(estimator->rate_per_byte * UINT32_MAX)};
}

/* Starts over if entries turn out smaller than the rate assumed. The smallest miniatures hold too
 * few to tell. */
static bool refit_rate(weir_estimator_t *estimator) {
  for (int point = FIRST_TELLING_POINT; point <= LARGEST_IN_BUDGET; point++) {
    const weir_miniature_load_t load = weir_miniature_load(estimator->miniatures[point]);
    const double bytes_used = (double)load.bytes / fmax((double)load.capacity_bytes, 1);
    if (load.entries < load.max_entries || bytes_used >= 0.95) continue;
    start_over(estimator, estimator->rate * ENTRY_FILL * bytes_used);
    return true;
  }
  return false;
}

static double entry_bytes(const weir_estimator_t *estimator) {
  return estimator->new_entries > 0 ? estimator->new_bytes / estimator->new_entries
                                    : estimator->config.typical_entry_bytes;
}

/* An entry that is n times as likely to be sampled counts for 1/n of itself, in room and misses. */
static double weight_of(const weir_estimator_t *estimator, double bytes) {
  return estimator->rate / fmax(estimator->rate, fmin(bytes * estimator->rate_per_byte, 1));
}

static void note_size(weir_estimator_t *estimator, double bytes, double weight) {
  const double keep = 1 - 1 / SIZE_MEMORY_ENTRIES;
  estimator->new_entries = estimator->new_entries * keep + weight;
  estimator->new_bytes = estimator->new_bytes * keep + weight * bytes;
}

static bool hits(weir_miniature_t *cache, const weir_sample_t *sample, uint32_t bytes) {
  if (sample->source != WEIR_FROM_ROW_HIT)
    return weir_miniature_access(cache, sample->id, bytes, sample->kind == WEIR_SAMPLE_HIGH_ACCESS);
  /* A guess at the block's size must not replace a known one. */
  return weir_miniature_access(cache, sample->id, 0, false) ||
         weir_miniature_access(cache, sample->id, bytes, false);
}

static void change(const weir_estimator_t *estimator, weir_miniature_t *cache,
                   const weir_sample_t *sample, uint32_t bytes) {
  if (sample->kind == WEIR_SAMPLE_ERASE || sample->kind == WEIR_SAMPLE_DELETE)
    weir_miniature_erase(cache, sample->id);
  if (sample->kind == WEIR_SAMPLE_PUT) {
    weir_miniature_put(cache, sample->id, bytes);
  } else if (estimator->config.admits_writes) {
    weir_miniature_write(cache, sample->id, bytes);
  }
}

static uint32_t most_entries(const weir_estimator_t *estimator) {
  return weir_miniature_load(estimator->miniatures[LARGEST_IN_BUDGET]).entries;
}

static void simulate(weir_estimator_t *estimator, const weir_sample_t *sample,
                     weir_counts_t *counts) {
  const double weight = weight_of(estimator, sample->bytes);
  /* A row knows only its own size, which is about its block's if it is large. */
  const bool guessed = sample->source == WEIR_FROM_ROW_HIT;
  const double whole_bytes = guessed && weight == 1 ? entry_bytes(estimator) : sample->bytes;
  const uint32_t bytes = (uint32_t)ceil(whole_bytes * weight);
  const int points = sample->id % BEYOND_THINNING == 0 ? WEIR_POINTS : WEIR_POINTS_IN_BUDGET;
  const uint32_t entries = most_entries(estimator);
  const uint64_t held_bytes = weir_miniature_load(estimator->miniatures[LARGEST_IN_BUDGET]).bytes;
  for (int i = 0; i < points; i++) weir_miniature_expect(estimator->miniatures[i], sample->id);
  for (int i = 0; i < points; i++) {
    if (sample->kind >= WEIR_SAMPLE_ERASE) {
      change(estimator, estimator->miniatures[i], sample, bytes);
    } else if (!hits(estimator->miniatures[i], sample, bytes)) {
      counts->misses[i] = weight;
    }
  }
  estimator->deleted_entries +=
      sample->kind == WEIR_SAMPLE_DELETE && most_entries(estimator) < entries;
  if (sample->kind >= WEIR_SAMPLE_ERASE) return;
  /* Past the budget, the thinner sample tells only the difference that more room makes. */
  const double missed = counts->misses[LARGEST_IN_BUDGET];
  for (int i = WEIR_POINTS_IN_BUDGET; i < WEIR_POINTS; i++)
    counts->misses[i] = missed + (i < points ? BEYOND_THINNING * (counts->misses[i] - missed) : 0);
  counts->weights = weight;
  counts->squared_weights = weight * weight;
  if (sample->kind == WEIR_SAMPLE_MEMTABLE_ACCESS) {
    counts->memtable_weights = (float)weight;
    for (int i = 0; i < WEIR_POINTS; i++) counts->memtable_misses[i] = (float)counts->misses[i];
  }
  if (counts->misses[LARGEST_IN_BUDGET] > 0 && bytes > 0 && !guessed)
    note_size(estimator, whole_bytes, weight);
  /* A table that changes level still hits, but with another size. */
  if (counts->misses[0] > 0 ||
      weir_miniature_load(estimator->miniatures[LARGEST_IN_BUDGET]).bytes != held_bytes) {
    const double smoothing = fmax(LEAN_SMOOTHING, 1 / fmax(most_entries(estimator), 1));
    estimator->lean_weight += smoothing * (1 - estimator->lean_weight);
    estimator->lean_share +=
        smoothing * ((double)sample->lean_share / UINT16_MAX - estimator->lean_share);
  }
}

bool weir_estimator_observe(weir_estimator_t *estimator, const weir_sample_t *samples,
                            size_t count) {
  bool changed = false;
  for (const weir_sample_t *sample = samples; sample < samples + count; sample++) {
    weir_counts_t counts = {.expected = sample->accesses * estimator->rate};
    if (sample->kind != WEIR_SAMPLE_NONE) simulate(estimator, sample, &counts);
    weir_evidence_t *evidence = &estimator->evidence[sample->source];
    weir_counts_blend(&evidence->batch, 1, &counts);
    changed |= weir_evidence_age(evidence);
    if (sample->source == WEIR_FROM_ROW_HIT) continue; /* The real cache never saw it. */
    weir_counts_blend(&estimator->trial, 1, &counts);
    estimator->warming_samples += counts.expected;
    estimator->trial_real_misses += sample->real_misses * estimator->rate;
    estimator->real_miss_ratio =
        (estimator->real_miss_ratio * REAL_MEMORY_ACCESSES + sample->real_misses) /
        (REAL_MEMORY_ACCESSES + sample->accesses);
  }
  if (changed) estimator->warming_samples = 0;
  return refit_rate(estimator) || changed;
}

/* Noise can make a larger cache seem to miss more. Pooling such neighbours is the least-squares
 * way to a curve that never rises. Points past the budget are too thin to move those within. */
static void set_ratios(const weir_counts_t *counts, double ratios[WEIR_POINTS]) {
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
  set_ratios(&counts, curve->miss_ratio[WEIR_PAST_MEMTABLE]);
  curve->samples[WEIR_PAST_MEMTABLE] = curve->samples[WEIR_FROM_GET];
}

void weir_estimator_curve(const weir_estimator_t *estimator, double used_bytes,
                          weir_curve_t *curve) {
  weir_counts_t both = {0};
  for (int source = 0; source < WEIR_CURVE_SOURCES; source++) {
    const weir_counts_t counts = weir_evidence_total(&estimator->evidence[source]);
    set_ratios(&counts, curve->miss_ratio[source]);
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

/* Whether the trial is over. */
static bool judge_trial(weir_estimator_t *estimator, double capacity_bytes) {
  weir_curve_t curve;
  weir_estimator_curve(estimator, 0, &curve);
  set_ratios(&estimator->trial, curve.miss_ratio[WEIR_FROM_GET]);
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
