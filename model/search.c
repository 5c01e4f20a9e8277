#include "model/search.h"

#include <math.h>
#include <stddef.h>

enum { GRID_STEPS = WEIR_GRID_STEPS };

/* Moving the whole budget must save this part of the cost to beat staying put. */
static const double DISTANCE_PENALTY = 0.004;

/* The curve of a cache that is still filling is partly a guess, and the caches that fill fastest
 * look best. Taking all the capacity of an empty one is handicapped by this many times what its
 * misses cost. */
static const double UNPROVEN_PENALTY = 2;

/* Of the bytes that metadata has no use for, it keeps this part, for tables yet to come. */
static const double KEPT_SPARE = 0.25, NO_LOSS = 0.001;

/* With fewer, the two row curves differ mostly in what they guess of their warm state. */
static const double TELLING_SAMPLES = 128;

typedef struct candidate {
  weir_split_t split;
  double score_ns;
} candidate_t;

/* How many steps of the grid each partition gets. */
typedef struct point {
  int steps[WEIR_PARTITIONS];
} point_t;

/* A search of the grid, with the other choices as in `choices`. */
typedef struct search {
  const weir_outlook_t *outlook;
  const bool *adapts;
  weir_split_t choices;
  weir_plan_t empty_plan; /* With those choices. */
  double choice_distance;
  weir_terms_t terms;
  double shares[WEIR_PARTITIONS];
  double unproven_penalties[WEIR_PARTITIONS]; /* For each whole budget taken. */
  double usable_bytes, step_share;
  weir_miss_ratios_t ratios[WEIR_PARTITIONS][GRID_STEPS + 1];
  candidate_t best;
  point_t best_point;
} search_t;

static double share_at(const search_t *search, weir_partition_t partition, int steps) {
  return search->adapts[partition] ? search->step_share * steps
                                   : weir_share(&search->outlook->split, partition);
}

static void try_point(search_t *search, const point_t *point) {
  const weir_outlook_t *outlook = search->outlook;
  if (!search->adapts[WEIR_META] && point->steps[WEIR_META] != 0) return;
  weir_split_t split = search->choices;
  weir_plan_t plan = search->empty_plan;
  const weir_miss_ratios_t *ratios[WEIR_PARTITIONS];
  double distance = search->choice_distance;
  double penalty = 0;
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) {
    ratios[i] = &search->ratios[i][point->steps[i]];
    const double taken = search->shares[i] - share_at(search, i, point->steps[i]);
    if (taken > 0) penalty += search->unproven_penalties[i] * taken;
    if (i == WEIR_META) continue;
    split.shares[i] = share_at(search, i, point->steps[i]);
    plan.bytes[i] = split.shares[i] * search->usable_bytes;
    distance += fabs(split.shares[i] - outlook->split.shares[i]);
  }
  const double score_ns = weir_combine(outlook, &search->terms, &plan, ratios).cost_ns *
                          (1 + penalty + DISTANCE_PENALTY * distance);
  if (!(score_ns < search->best.score_ns)) return;
  search->best = (candidate_t){split, score_ns};
  search->best_point = *point;
}

/* Every division between rows, metadata and `other`. */
static void search_plane(search_t *search, weir_partition_t other) {
  for (int rows = 0; rows <= (search->adapts[WEIR_DATA] ? GRID_STEPS : 0); rows++) {
    for (int steps = 0; steps <= (search->adapts[other] ? GRID_STEPS - rows : 0); steps++) {
      point_t point = {{[WEIR_DATA] = rows, [WEIR_META] = GRID_STEPS - rows - steps}};
      point.steps[other] = steps;
      try_point(search, &point);
    }
  }
}

/* Every division of what two partitions have together at the best point so far. */
static void search_line(search_t *search, weir_partition_t first, weir_partition_t second) {
  point_t point = search->best_point;
  const int together = point.steps[first] + point.steps[second];
  for (int steps = 0; steps <= together; steps++) {
    point.steps[first] = steps;
    point.steps[second] = together - steps;
    try_point(search, &point);
  }
}

/* The whole grid would take twenty times as long. The partitions behind metadata compete for the
 * same blocks, so the best split mostly has one of them, and a little of the others at most. */
static candidate_t search_grid(const weir_outlook_t *outlook, double usable_bytes,
                               const bool *adapts, weir_split_t choices) {
  weir_plan_t plan = weir_plan_of(&choices, usable_bytes);
  search_t search = {.outlook = outlook,
                     .adapts = adapts,
                     .choices = choices,
                     .empty_plan = weir_plan_of(&choices, 0),
                     .choice_distance = (choices.skip_filters != outlook->split.skip_filters) +
                                        (choices.pack_rows != outlook->split.pack_rows) +
                                        (choices.admit_writes != outlook->split.admit_writes),
                     .terms = weir_terms_of(outlook, &plan),
                     .usable_bytes = usable_bytes,
                     .best.score_ns = INFINITY};
  const weir_plan_t present = weir_plan_of(&outlook->split, usable_bytes);
  const weir_forecast_t forecast = weir_forecast(outlook, &present);
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) {
    search.shares[i] = weir_share(&outlook->split, i);
    search.step_share += adapts[i] ? search.shares[i] / GRID_STEPS : 0;
    if (search.shares[i] > 0)
      search.unproven_penalties[i] = UNPROVEN_PENALTY * outlook->unfilled[i] *
                                     weir_forecast_miss_share(outlook, &forecast, i) /
                                     search.shares[i];
  }
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) {
    for (int steps = 0; steps <= GRID_STEPS; steps++) {
      plan.bytes[i] = share_at(&search, i, steps) * usable_bytes;
      search.ratios[i][steps] = weir_miss_ratios_at(outlook, &plan, i);
    }
  }
  search_plane(&search, WEIR_BLOCK);
  if (!adapts[WEIR_COMPRESSED] || outlook->prices.unmapped_share == 0) return search.best;
  search_plane(&search, WEIR_COMPRESSED);
  for (weir_partition_t first = 0; first < WEIR_PARTITIONS && isfinite(search.best.score_ns);
       first++) {
    for (weir_partition_t second = first + 1; second < WEIR_PARTITIONS; second++) {
      if (adapts[first] && adapts[second]) search_line(&search, first, second);
    }
  }
  return search.best;
}

static candidate_t cheaper(candidate_t first, candidate_t second) {
  return second.score_ns < first.score_ns ? second : first;
}

/* Rows and blocks are sampled thinly, and their curves may flatten too soon. Spare bytes insure
 * the largest of them against that at no cost. */
static weir_split_t pass_on_spare(const weir_outlook_t *outlook, double usable_bytes,
                                  weir_freedom_t freedom, weir_split_t split) {
  weir_partition_t heir = WEIR_META;
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) {
    if (freedom.adapts[i] && split.shares[i] > split.shares[heir]) heir = i;
  }
  if (!freedom.adapts[WEIR_META] || heir == WEIR_META) return split;
  weir_plan_t plan = weir_plan_of(&split, usable_bytes);
  const double cost_ns = weir_forecast(outlook, &plan).cost_ns,
               step_bytes = usable_bytes / GRID_STEPS;
  int steps = 0;
  for (; plan.bytes[WEIR_META] > step_bytes && steps < GRID_STEPS; steps++) {
    plan.bytes[WEIR_META] -= step_bytes;
    if (!(weir_forecast(outlook, &plan).cost_ns <= cost_ns * (1 + NO_LOSS))) break;
  }
  split.shares[heir] += floor(steps * (1 - KEPT_SPARE)) / GRID_STEPS;
  return split;
}

weir_split_t weir_best_split(const weir_outlook_t *outlook, double usable_bytes,
                             weir_freedom_t freedom) {
  const weir_plan_t present = weir_plan_of(&outlook->split, usable_bytes);
  candidate_t best = {outlook->split, weir_forecast(outlook, &present).cost_ns};
  best = cheaper(best, search_grid(outlook, usable_bytes, freedom.adapts, outlook->split));
  /* Skipping filters risks block reads, so it waits until their price is known. */
  const bool priced = present.skip_filters ||
                      outlook->prices.load_ns[WEIR_BLOCK][WEIR_FROM_GET] > 0 ||
                      outlook->mix.fruitless_lookups == 0;
  const struct {
    bool open;
    size_t offset;
  } choices[] = {
      {freedom.filters && priced, offsetof(weir_split_t, skip_filters)},
      {freedom.writes && outlook->admitting_curve.samples[WEIR_FROM_GET] > TELLING_SAMPLES,
       offsetof(weir_split_t, admit_writes)},
      {freedom.packing && outlook->packing.pack_ns > 0, offsetof(weir_split_t, pack_rows)}};
  for (size_t i = 0; i < sizeof choices / sizeof *choices; i++) {
    weir_split_t other = best.split;
    bool *choice = (bool *)&other + choices[i].offset;
    *choice = !*choice;
    if (choices[i].open)
      best = cheaper(best, search_grid(outlook, usable_bytes, freedom.adapts, other));
  }
  if (best.split.shares[WEIR_DATA] == 0) {
    best.split.pack_rows &= !freedom.packing;
    best.split.admit_writes &= !freedom.writes;
  }
  return pass_on_spare(outlook, usable_bytes, freedom, best.split);
}
