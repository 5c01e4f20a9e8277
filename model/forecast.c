#include "model/forecast.h"

#include <math.h>

enum { GRID_STEPS = 64 };

/* Moving the whole budget must save this part of the cost to beat staying put. */
static const double DISTANCE_PENALTY = 0.004;

/* Rows are the dearest thing to reload, and the last workload may come back. Evicting a budget of
 * them must save this much more, which halves once the present workload has lasted that many
 * windows. */
static const double EVICTION_PENALTY = 0.04, PATIENT_WINDOWS = 200;

/* Of the bytes that metadata has no use for, it keeps this part, for tables yet to come. */
static const double KEPT_SPARE = 0.25, NO_LOSS = 0.001;

/* Consulting a filter takes two dependent reads of cold memory. That is too short to time inside a
 * get, so it is assumed. */
static const double FILTER_PROBE_NS = 100;

/* The cost is a sum of products of three terms that each depend on one capacity, so a search works
 * each term out once per grid step. */
typedef struct miss_ratios {
  double of[WEIR_SOURCES];
} miss_ratios_t;

static miss_ratios_t ratios_at(const weir_outlook_t *outlook, weir_partition_t partition,
                               double bytes) {
  const weir_curve_t *curve = &outlook->curves[partition];
  return (miss_ratios_t){{weir_curve_miss_ratio(curve, WEIR_FROM_GET, bytes),
                          weir_curve_miss_ratio(curve, WEIR_FROM_SCAN, bytes)}};
}

/* Where a capacity falls on a partition's curve. */
static double curve_bytes(const weir_outlook_t *outlook, const weir_plan_t *plan,
                          weir_partition_t partition) {
  const bool with_filters = partition == WEIR_META && !plan->skip_filters;
  return plan->bytes[partition] * (with_filters ? outlook->curves[WEIR_META].lean_share : 1);
}

static double per_row_miss(const weir_mix_t *mix, double count) {
  return mix->row_misses > 0 ? count / mix->row_misses : 0;
}

/* What does not depend on the capacities. */
typedef struct terms {
  double present_row_misses;
  double search_ns, tables, blocks, wasted_blocks; /* Per row miss. */
} terms_t;

static terms_t terms_of(const weir_outlook_t *outlook, bool skip_filters) {
  const weir_mix_t *mix = &outlook->mix;
  const double fruitless = per_row_miss(mix, mix->fruitless_lookups);
  const double filter_ns = FILTER_PROBE_NS * per_row_miss(mix, mix->filter_lookups);
  const double present_bytes = outlook->split.shares[WEIR_DATA] * outlook->usable_bytes;
  terms_t terms = {mix->gets * ratios_at(outlook, WEIR_DATA, present_bytes).of[WEIR_FROM_GET],
                   outlook->prices.search_ns,
                   per_row_miss(mix, mix->lookups[WEIR_META][WEIR_FROM_GET]),
                   per_row_miss(mix, mix->lookups[WEIR_BLOCK][WEIR_FROM_GET]), 0};
  if (skip_filters == outlook->split.skip_filters) return terms;
  /* Without its filter, a table reads a block for every key that it lacks. */
  if (skip_filters) {
    terms.wasted_blocks = fruitless;
    terms.search_ns = fmax(terms.search_ns - filter_ns, 0);
  } else {
    terms.blocks = fmax(terms.blocks - fruitless, 0);
    terms.search_ns += filter_ns;
  }
  return terms;
}

static inline weir_forecast_t combine(const weir_outlook_t *outlook, const terms_t *terms,
                                      const weir_plan_t *plan,
                                      const miss_ratios_t ratios[WEIR_PARTITIONS]) {
  const weir_mix_t *mix = &outlook->mix;
  const weir_prices_t *prices = &outlook->prices;
  const double row_misses = mix->gets * ratios[WEIR_DATA].of[WEIR_FROM_GET];

  /* Rows and blocks compete for the same hot keys: the gets that a larger data cache would take
   * away are those that hit in the block cache. A table has too many keys for that to matter. */
  const double block_miss_ratio = ratios[WEIR_BLOCK].of[WEIR_FROM_GET];
  const double cold_row_misses = row_misses >= terms->present_row_misses
                                     ? row_misses * block_miss_ratio
                                     : terms->present_row_misses * block_miss_ratio;
  weir_forecast_t forecast = {
      .row_misses = row_misses,
      .misses[WEIR_META] = {row_misses * terms->tables * ratios[WEIR_META].of[WEIR_FROM_GET],
                            mix->lookups[WEIR_META][WEIR_FROM_SCAN] *
                                ratios[WEIR_META].of[WEIR_FROM_SCAN]},
      .misses[WEIR_BLOCK] = {
          (cold_row_misses < row_misses ? cold_row_misses : row_misses) * terms->blocks +
              row_misses * terms->wasted_blocks,
          mix->lookups[WEIR_BLOCK][WEIR_FROM_SCAN] * ratios[WEIR_BLOCK].of[WEIR_FROM_SCAN]}};

  const double upkeep_ns = plan->bytes[WEIR_BLOCK] > 0 ? prices->block_upkeep_ns : 0;
  double load_ns[WEIR_SOURCES];
  for (int source = 0; source < WEIR_SOURCES; source++) {
    load_ns[source] =
        forecast.misses[WEIR_META][source] * prices->load_ns[WEIR_META][source] +
        forecast.misses[WEIR_BLOCK][source] * (prices->load_ns[WEIR_BLOCK][source] + upkeep_ns);
  }
  const double probe_ns = plan->bytes[WEIR_DATA] > 0 ? prices->probe_ns : 0;
  forecast.row_miss_ns = row_misses * (terms->search_ns + probe_ns) + load_ns[WEIR_FROM_GET];
  forecast.cost_ns =
      (mix->gets - row_misses) * prices->hit_ns + forecast.row_miss_ns + load_ns[WEIR_FROM_SCAN];
  return forecast;
}

weir_plan_t weir_plan_of(const weir_split_t *split, double usable_bytes) {
  weir_plan_t plan = {.skip_filters = split->skip_filters};
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++)
    plan.bytes[i] = weir_share(split, i) * usable_bytes;
  return plan;
}

weir_forecast_t weir_forecast(const weir_outlook_t *outlook, const weir_plan_t *plan) {
  const terms_t terms = terms_of(outlook, plan->skip_filters);
  miss_ratios_t ratios[WEIR_PARTITIONS];
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) {
    ratios[i] = ratios_at(outlook, i, curve_bytes(outlook, plan, i));
  }
  return combine(outlook, &terms, plan, ratios);
}

typedef struct candidate {
  weir_split_t split;
  double score_ns;
} candidate_t;

/* A search of the grid under one choice of filters. */
typedef struct search {
  const weir_outlook_t *outlook;
  terms_t terms;
  double usable_bytes, eviction_penalty;
  double shares[WEIR_PARTITIONS][GRID_STEPS + 1];
  miss_ratios_t ratios[WEIR_PARTITIONS][GRID_STEPS + 1];
} search_t;

static void try_point(const search_t *search, const int steps[WEIR_PARTITIONS], bool skip_filters,
                      candidate_t *best) {
  const weir_outlook_t *outlook = search->outlook;
  weir_split_t split = {.skip_filters = skip_filters};
  weir_plan_t plan = {.skip_filters = skip_filters};
  miss_ratios_t ratios[WEIR_PARTITIONS];
  double distance = skip_filters != outlook->split.skip_filters;
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) {
    ratios[i] = search->ratios[i][steps[i]];
    plan.bytes[i] = search->shares[i][steps[i]] * search->usable_bytes;
    if (i != WEIR_META) split.shares[i] = search->shares[i][steps[i]];
    distance += fabs(split.shares[i] - outlook->split.shares[i]);
  }
  const double evicted_share = outlook->held_row_share - split.shares[WEIR_DATA];
  const double score_ns = combine(outlook, &search->terms, &plan, ratios).cost_ns *
                          (1 + DISTANCE_PENALTY * distance +
                           (evicted_share > 0 ? search->eviction_penalty * evicted_share : 0));
  if (score_ns < best->score_ns) *best = (candidate_t){split, score_ns};
}

/* Counts up like an odometer, taking the steps from metadata. False after the last point. */
static bool next_point(const weir_freedom_t *freedom, int steps[WEIR_PARTITIONS]) {
  for (int i = WEIR_PARTITIONS - 1; i >= 0; i--) {
    if (i == WEIR_META || !freedom->adapts[i]) continue;
    const int change = steps[WEIR_META] > 0 ? 1 : -steps[i];
    steps[i] += change;
    steps[WEIR_META] -= change;
    if (change > 0) return true;
  }
  return false;
}

static void search_grid(const weir_outlook_t *outlook, double usable_bytes, weir_freedom_t freedom,
                        bool skip_filters, candidate_t *best) {
  search_t search = {.outlook = outlook,
                     .terms = terms_of(outlook, skip_filters),
                     .usable_bytes = usable_bytes,
                     .eviction_penalty = EVICTION_PENALTY * PATIENT_WINDOWS /
                                         (PATIENT_WINDOWS + outlook->steady_windows)};
  const weir_plan_t held = weir_plan_of(&outlook->split, 1);
  double free_share = 0;
  for (int i = 0; i < WEIR_PARTITIONS; i++) free_share += freedom.adapts[i] ? held.bytes[i] : 0;
  weir_plan_t plan = {.skip_filters = skip_filters};
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) {
    for (int step = 0; step <= GRID_STEPS; step++) {
      search.shares[i][step] = freedom.adapts[i] ? free_share * step / GRID_STEPS : held.bytes[i];
      plan.bytes[i] = search.shares[i][step] * usable_bytes;
      search.ratios[i][step] = ratios_at(outlook, i, curve_bytes(outlook, &plan, i));
    }
  }
  int steps[WEIR_PARTITIONS] = {[WEIR_META] = GRID_STEPS};
  do {
    if (freedom.adapts[WEIR_META] || steps[WEIR_META] == 0)
      try_point(&search, steps, skip_filters, best);
  } while (next_point(&freedom, steps));
}

/* Rows and blocks are sampled thinly, and their curves may flatten too soon. Spare bytes insure
 * them against that at no cost. */
static weir_split_t pass_on_spare(const weir_outlook_t *outlook, double usable_bytes,
                                  weir_freedom_t freedom, weir_split_t split) {
  weir_partition_t heir = 0;
  while (heir < WEIR_PARTITIONS && !(freedom.adapts[heir] && split.shares[heir] > 0)) heir++;
  if (!freedom.adapts[WEIR_META] || heir == WEIR_PARTITIONS) return split;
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
  search_grid(outlook, usable_bytes, freedom, present.skip_filters, &best);
  /* Skipping filters risks block reads, so it waits until their price is known. */
  const bool priced = present.skip_filters ||
                      outlook->prices.load_ns[WEIR_BLOCK][WEIR_FROM_GET] > 0 ||
                      outlook->mix.fruitless_lookups == 0;
  if (freedom.filters && priced) {
    search_grid(outlook, usable_bytes, freedom, !present.skip_filters, &best);
  }
  return pass_on_spare(outlook, usable_bytes, freedom, best.split);
}

double weir_forecast_noise_ns(const weir_outlook_t *outlook, const weir_plan_t *from,
                              const weir_plan_t *to) {
  const weir_forecast_t forecast = weir_forecast(outlook, to);
  const terms_t terms = terms_of(outlook, to->skip_filters);
  const weir_mix_t *mix = &outlook->mix;
  const weir_prices_t *prices = &outlook->prices;
  const double row_miss_ns = forecast.row_misses > 0 ? forecast.row_miss_ns / forecast.row_misses
                                                     : per_row_miss(mix, mix->row_miss_ns);
  /* What the window would cost more if each miss ratio rose by 1. */
  const double stake_ns[WEIR_PARTITIONS][WEIR_SOURCES] = {
      {mix->gets * row_miss_ns, 0},
      {forecast.row_misses * terms.tables * prices->load_ns[WEIR_META][WEIR_FROM_GET],
       mix->lookups[WEIR_META][WEIR_FROM_SCAN] * prices->load_ns[WEIR_META][WEIR_FROM_SCAN]},
      {forecast.row_misses * terms.blocks * prices->load_ns[WEIR_BLOCK][WEIR_FROM_GET],
       mix->lookups[WEIR_BLOCK][WEIR_FROM_SCAN] * prices->load_ns[WEIR_BLOCK][WEIR_FROM_SCAN]}};
  double variance = 0;
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) {
    for (weir_source_t source = 0; source < WEIR_SOURCES; source++) {
      const double error_ns = stake_ns[i][source] * weir_curve_noise(&outlook->curves[i], source,
                                                                     curve_bytes(outlook, from, i),
                                                                     curve_bytes(outlook, to, i));
      variance += error_ns * error_ns;
    }
  }
  return sqrt(variance);
}

static double saving_ns(const weir_outlook_t *outlook, weir_partition_t partition) {
  weir_plan_t plan = weir_plan_of(&outlook->split, outlook->usable_bytes);
  const double present_ns = weir_forecast(outlook, &plan).cost_ns;
  plan.bytes[partition] += outlook->usable_bytes / GRID_STEPS;
  return fmax(present_ns - weir_forecast(outlook, &plan).cost_ns, 0);
}

double weir_marginal_p(const weir_outlook_t *outlook) {
  const double meta_ns = saving_ns(outlook, WEIR_META);
  return meta_ns > 0 ? saving_ns(outlook, WEIR_DATA) / meta_ns : NAN;
}

double weir_forecast_window_ns(const weir_outlook_t *outlook, const weir_forecast_t *forecast,
                               double gets) {
  const weir_mix_t *mix = &outlook->mix;
  const double hits = mix->gets - forecast->row_misses;
  const double counted = hits + forecast->row_misses * per_row_miss(mix, mix->last_level_gets);
  const double time_share = mix->row_miss_ns > 0 ? mix->last_level_ns / mix->row_miss_ns : 0;
  if (counted <= 0) return NAN;
  return (hits * outlook->prices.hit_ns + forecast->row_miss_ns * time_share) / counted * gets;
}
