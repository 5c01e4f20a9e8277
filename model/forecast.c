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
  const double present_bytes = outlook->split.data_share * outlook->usable_bytes;
  terms_t terms = {mix->gets * ratios_at(outlook, WEIR_DATA, present_bytes).of[WEIR_FROM_GET],
                   outlook->prices.search_ns, per_row_miss(mix, mix->tables[WEIR_FROM_GET]),
                   per_row_miss(mix, mix->blocks[WEIR_FROM_GET]), 0};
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
      .table_misses = {row_misses * terms->tables * ratios[WEIR_META].of[WEIR_FROM_GET],
                       mix->tables[WEIR_FROM_SCAN] * ratios[WEIR_META].of[WEIR_FROM_SCAN]},
      .block_misses = {
          (cold_row_misses < row_misses ? cold_row_misses : row_misses) * terms->blocks +
              row_misses * terms->wasted_blocks,
          mix->blocks[WEIR_FROM_SCAN] * ratios[WEIR_BLOCK].of[WEIR_FROM_SCAN]}};

  const double upkeep_ns = plan->bytes[WEIR_BLOCK] > 0 ? prices->block_upkeep_ns : 0;
  double load_ns[WEIR_SOURCES];
  for (int source = 0; source < WEIR_SOURCES; source++) {
    load_ns[source] = forecast.table_misses[source] * prices->table_ns[source] +
                      forecast.block_misses[source] * (prices->block_ns[source] + upkeep_ns);
  }
  const double probe_ns = plan->bytes[WEIR_DATA] > 0 ? prices->probe_ns : 0;
  forecast.row_miss_ns = row_misses * (terms->search_ns + probe_ns) + load_ns[WEIR_FROM_GET];
  forecast.cost_ns =
      (mix->gets - row_misses) * prices->hit_ns + forecast.row_miss_ns + load_ns[WEIR_FROM_SCAN];
  return forecast;
}

weir_plan_t weir_plan_of(const weir_split_t *split, double usable_bytes) {
  return (weir_plan_t){{split->data_share * usable_bytes, weir_meta_share(split) * usable_bytes,
                        split->block_share * usable_bytes},
                       split->skip_filters};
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

static void search_grid(const weir_outlook_t *outlook, double usable_bytes, weir_freedom_t freedom,
                        bool skip_filters, candidate_t *best) {
  const weir_split_t *present = &outlook->split;
  const weir_plan_t held = weir_plan_of(present, 1);
  const bool adapts[WEIR_PARTITIONS] = {freedom.data, freedom.meta, freedom.block};
  double free_share = 0;
  for (int i = 0; i < WEIR_PARTITIONS; i++) free_share += adapts[i] ? held.bytes[i] : 0;

  double shares[GRID_STEPS + 1][WEIR_PARTITIONS];
  miss_ratios_t ratios[GRID_STEPS + 1][WEIR_PARTITIONS];
  weir_plan_t plan = {.skip_filters = skip_filters};
  for (int step = 0; step <= GRID_STEPS; step++) {
    for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) {
      shares[step][i] = adapts[i] ? free_share * step / GRID_STEPS : held.bytes[i];
      plan.bytes[i] = shares[step][i] * usable_bytes;
      ratios[step][i] = ratios_at(outlook, i, curve_bytes(outlook, &plan, i));
    }
  }

  const terms_t terms = terms_of(outlook, skip_filters);
  const double eviction_penalty =
      EVICTION_PENALTY * PATIENT_WINDOWS / (PATIENT_WINDOWS + outlook->steady_windows);
  for (int data = 0; data <= (freedom.data ? GRID_STEPS : 0); data++) {
    for (int block = 0; block <= (freedom.block ? GRID_STEPS - data : 0); block++) {
      const int meta = GRID_STEPS - data - block;
      if (!freedom.meta && meta != 0) continue;
      const weir_split_t split = {shares[data][WEIR_DATA], shares[block][WEIR_BLOCK], skip_filters};
      const miss_ratios_t chosen[WEIR_PARTITIONS] = {
          ratios[data][WEIR_DATA], ratios[meta][WEIR_META], ratios[block][WEIR_BLOCK]};
      plan.bytes[WEIR_DATA] = split.data_share * usable_bytes;
      plan.bytes[WEIR_BLOCK] = split.block_share * usable_bytes;
      const double distance = fabs(split.data_share - present->data_share) +
                              fabs(split.block_share - present->block_share) +
                              (skip_filters != present->skip_filters);
      const double score_ns =
          combine(outlook, &terms, &plan, chosen).cost_ns *
          (1 + DISTANCE_PENALTY * distance +
           eviction_penalty * fmax(outlook->held_row_share - split.data_share, 0));
      if (score_ns < best->score_ns) *best = (candidate_t){split, score_ns};
    }
  }
}

/* Rows and blocks are sampled thinly, and their curves may flatten too soon. Spare bytes insure
 * them against that at no cost. */
static weir_split_t pass_on_spare(const weir_outlook_t *outlook, double usable_bytes,
                                  weir_freedom_t freedom, weir_split_t split) {
  const bool to_data = freedom.data && split.data_share > 0;
  if (!freedom.meta || !(to_data || (freedom.block && split.block_share > 0))) return split;
  weir_plan_t plan = weir_plan_of(&split, usable_bytes);
  const double cost_ns = weir_forecast(outlook, &plan).cost_ns,
               step_bytes = usable_bytes / GRID_STEPS;
  int steps = 0;
  for (; plan.bytes[WEIR_META] > step_bytes && steps < GRID_STEPS; steps++) {
    plan.bytes[WEIR_META] -= step_bytes;
    if (!(weir_forecast(outlook, &plan).cost_ns <= cost_ns * (1 + NO_LOSS))) break;
  }
  *(to_data ? &split.data_share : &split.block_share) +=
      floor(steps * (1 - KEPT_SPARE)) / GRID_STEPS;
  return split;
}

weir_split_t weir_best_split(const weir_outlook_t *outlook, double usable_bytes,
                             weir_freedom_t freedom) {
  const weir_plan_t present = weir_plan_of(&outlook->split, usable_bytes);
  candidate_t best = {outlook->split, weir_forecast(outlook, &present).cost_ns};
  search_grid(outlook, usable_bytes, freedom, present.skip_filters, &best);
  /* Skipping filters risks block reads, so it waits until their price is known. */
  const bool priced = present.skip_filters || outlook->prices.block_ns[WEIR_FROM_GET] > 0 ||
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
      {forecast.row_misses * terms.tables * prices->table_ns[WEIR_FROM_GET],
       mix->tables[WEIR_FROM_SCAN] * prices->table_ns[WEIR_FROM_SCAN]},
      {forecast.row_misses * terms.blocks * prices->block_ns[WEIR_FROM_GET],
       mix->blocks[WEIR_FROM_SCAN] * prices->block_ns[WEIR_FROM_SCAN]}};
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
