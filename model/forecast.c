#include "model/forecast.h"

#include <math.h>

/* Consulting a filter takes two dependent reads of cold memory. That is too short to time inside a
 * get, so it is assumed. */
static const double FILTER_PROBE_NS = 100;

/* While rows are packed, about this part of them is hot enough to stay as it is. */
static const double UNPACKED_SHARE = 0.04;

static double unpacked_bytes(const weir_packing_prices_t *packing, double bytes) {
  const double share = packing->share > 0 ? packing->share : 1;
  return fmax(bytes - packing->codec_bytes, 0) / (share + UNPACKED_SHARE * (1 - share));
}

double weir_curve_bytes(const weir_outlook_t *outlook, const weir_plan_t *plan,
                        weir_partition_t partition) {
  if (partition == WEIR_DATA && plan->pack_rows)
    return unpacked_bytes(&outlook->packing, plan->bytes[partition]);
  if (partition == WEIR_COMPRESSED) return weir_block_reach_bytes(outlook, plan);
  const bool with_filters = partition == WEIR_META && !plan->skip_filters;
  return plan->bytes[partition] * (with_filters ? outlook->curves[WEIR_META].lean_share : 1);
}

static double as_compressed_bytes(const weir_outlook_t *outlook, const weir_plan_t *plan,
                                  weir_partition_t partition) {
  return plan->bytes[partition] * outlook->curves[WEIR_COMPRESSED].entry_bytes /
         fmax(outlook->curves[partition].entry_bytes, 1);
}

double weir_block_reach_bytes(const weir_outlook_t *outlook, const weir_plan_t *plan) {
  return fmax(plan->bytes[WEIR_COMPRESSED], as_compressed_bytes(outlook, plan, WEIR_BLOCK));
}

static const weir_curve_t *curve_of(const weir_outlook_t *outlook, const weir_plan_t *plan,
                                    weir_partition_t partition) {
  const bool admits = partition == WEIR_DATA && plan->admit_writes &&
                      outlook->admitting_curve.samples[WEIR_FROM_GET] > 0;
  return admits ? &outlook->admitting_curve : &outlook->curves[partition];
}

/* Per get, behind a row cache with that curve. */
static double search_ns(const weir_outlook_t *outlook, const weir_curve_t *rows, double bytes) {
  const double in_tables = weir_curve_table_ratio(rows, bytes);
  return in_tables * outlook->prices.search_ns +
         (weir_curve_miss_ratio(rows, WEIR_FROM_GET, bytes) - in_tables) *
             outlook->prices.memtable_ns;
}

weir_miss_ratios_t weir_miss_ratios_at(const weir_outlook_t *outlook, const weir_plan_t *plan,
                                       weir_partition_t partition) {
  weir_miss_ratios_t ratios = {.of = {0}};
  const weir_curve_t *curve = curve_of(outlook, plan, partition);
  const double bytes = weir_curve_bytes(outlook, plan, partition);
  for (weir_source_t source = 0; source < WEIR_SOURCES; source++)
    ratios.of[source] = (float)weir_curve_miss_ratio(curve, source, bytes);
  if (partition == WEIR_DATA) ratios.past_memtable = (float)weir_curve_table_ratio(curve, bytes);
  if (curve == &outlook->admitting_curve)
    ratios.fresh_ns = (float)search_ns(outlook, &outlook->curves[WEIR_DATA], bytes) -
                      (float)search_ns(outlook, curve, bytes);
  if (partition == WEIR_DATA && plan->pack_rows) {
    ratios.unpackings = (float)weir_curve_miss_ratio(curve, WEIR_FROM_GET, UNPACKED_SHARE * bytes) -
                        ratios.of[WEIR_FROM_GET];
  }
  for (weir_source_t source = 0; partition >= WEIR_BLOCK && source < WEIR_CURVE_SOURCES; source++) {
    ratios.lacking[source] = (float)weir_curve_miss_ratio(
        &outlook->curves[WEIR_COMPRESSED], source, as_compressed_bytes(outlook, plan, partition));
  }
  return ratios;
}

static double per_row_miss(const weir_mix_t *mix, double count) {
  return mix->row_misses > 0 ? count / mix->row_misses : 0;
}

weir_terms_t weir_terms_of(const weir_outlook_t *outlook, const weir_plan_t *plan) {
  const weir_mix_t *mix = &outlook->mix;
  const double fruitless = per_row_miss(mix, mix->fruitless_lookups);
  const double filter_ns = FILTER_PROBE_NS * per_row_miss(mix, mix->filter_lookups);
  const weir_plan_t present = weir_plan_of(&outlook->split, outlook->usable_bytes);
  const weir_miss_ratios_t rows = weir_miss_ratios_at(outlook, &present, WEIR_DATA);
  const double hits = 1 - rows.of[WEIR_FROM_GET];
  /* The measured prices include what packing costs now. */
  const double unpack_ns = hits > 0 ? outlook->packing.unpack_ns * rows.unpackings / hits : 0;
  const double pack_ns = outlook->packing.pack_ns * fmin(per_row_miss(mix, mix->row_adds), 1);
  weir_terms_t terms = {
      .present_row_misses = mix->gets * rows.past_memtable,
      .write_ns = plan->admit_writes
                      ? mix->writes * fmax(outlook->prices.write_ns +
                                               outlook->packing.pack_ns *
                                                   (plan->pack_rows -
                                                    (present.pack_rows && present.admit_writes)),
                                           0)
                      : 0,
      .hit_ns = fmax(outlook->prices.hit_ns - unpack_ns, 0),
      .probe_ns =
          fmax(outlook->prices.probe_ns + pack_ns * (plan->pack_rows - present.pack_rows), 0),
      .search_ns = outlook->prices.search_ns,
      .tables = per_row_miss(mix, mix->lookups[WEIR_META][WEIR_FROM_GET]),
      .blocks = per_row_miss(mix, mix->lookups[WEIR_BLOCK][WEIR_FROM_GET])};
  if (plan->skip_filters == present.skip_filters) return terms;
  /* Without its filter, a table reads a block for every key that it lacks. */
  if (plan->skip_filters) {
    terms.wasted_blocks = fruitless;
    terms.search_ns = fmax(terms.search_ns - filter_ns, 0);
  } else {
    terms.blocks = fmax(terms.blocks - fruitless, 0);
    terms.search_ns += filter_ns;
  }
  return terms;
}

/* fmin() is a call, and this runs thousands of times in a search. */
static double least(double first, double second) {
  return first < second ? first : second;
}

/* Of `row_misses`, the gets whose block a cache lacks. It is known to lack `of_misses` of the
 * blocks of the present row misses, and at most `of_hits` of those of the present row hits.
 *
 * Rows and blocks compete for the same hot keys. So the gets that a larger row cache takes away are
 * first those that find their block, and the gets that a smaller one adds are first those that do
 * not. A table has too many keys for that to matter. */
static double lacking_blocks(double gets, double present_row_misses, double row_misses,
                             double of_misses, double of_hits) {
  const double present = present_row_misses * of_misses, added = row_misses - present_row_misses;
  return added <= 0 ? least(present, row_misses)
                    : present + least(added, (gets - present_row_misses) * of_hits);
}

weir_forecast_t weir_combine(const weir_outlook_t *outlook, const weir_terms_t *terms,
                             const weir_plan_t *plan,
                             const weir_miss_ratios_t *const ratios[WEIR_PARTITIONS]) {
  const weir_mix_t *mix = &outlook->mix;
  const weir_prices_t *prices = &outlook->prices;
  const float *tables = ratios[WEIR_META]->of, *blocks = ratios[WEIR_BLOCK]->of;
  const double row_misses = mix->gets * ratios[WEIR_DATA]->past_memtable,
               present = terms->present_row_misses;
  const double wasted_blocks = row_misses * terms->wasted_blocks;
  const double scanned_blocks = mix->lookups[WEIR_BLOCK][WEIR_FROM_SCAN];
  const double block_misses =
      least(row_misses, (row_misses > present ? row_misses : present) * blocks[WEIR_FROM_GET]);
  /* Whichever cache holds more blocks also holds the other's, so only that one spares reads. Both
   * are read off one curve, or the chance difference between two samples would choose between them.
   */
  double lacking[WEIR_CURVE_SOURCES];
  for (int source = 0; source < WEIR_CURVE_SOURCES; source++)
    lacking[source] =
        least(ratios[WEIR_BLOCK]->lacking[source], ratios[WEIR_COMPRESSED]->lacking[source]);
  const double reads = lacking_blocks(mix->gets, present, row_misses, lacking[WEIR_FROM_GET],
                                      lacking[WEIR_FROM_ROW_HIT]);
  weir_forecast_t forecast = {
      .row_hits = mix->gets * (1 - ratios[WEIR_DATA]->of[WEIR_FROM_GET]),
      .row_misses = row_misses,
      .misses[WEIR_META] = {row_misses * terms->tables * tables[WEIR_FROM_GET],
                            mix->lookups[WEIR_META][WEIR_FROM_SCAN] * tables[WEIR_FROM_SCAN]},
      .misses[WEIR_BLOCK] = {block_misses * terms->blocks + wasted_blocks,
                             scanned_blocks * blocks[WEIR_FROM_SCAN]},
      .misses[WEIR_COMPRESSED] = {reads * terms->blocks + wasted_blocks,
                                  scanned_blocks * lacking[WEIR_FROM_SCAN]}};

  double load_ns[WEIR_SOURCES] = {0};
  for (weir_partition_t i = WEIR_META; i < WEIR_PARTITIONS; i++) {
    const double upkeep_ns = plan->bytes[i] > 0 ? prices->upkeep_ns[i] : 0;
    const double share = i == WEIR_COMPRESSED ? prices->unmapped_share : 1;
    for (int source = 0; source < WEIR_SOURCES; source++)
      load_ns[source] +=
          share * forecast.misses[i][source] * (prices->load_ns[i][source] + upkeep_ns);
  }
  const double probe_ns = plan->bytes[WEIR_DATA] > 0 ? terms->probe_ns : 0;
  forecast.row_miss_ns = row_misses * (terms->search_ns + probe_ns) + load_ns[WEIR_FROM_GET];
  forecast.get_ns =
      forecast.row_hits * terms->hit_ns +
      mix->gets * ratios[WEIR_DATA]->unpackings * outlook->packing.unpack_ns +
      (mix->gets - forecast.row_hits - row_misses) * (probe_ns + prices->memtable_ns) +
      forecast.row_miss_ns;
  /* A fresh key lies near the top of the tree, where a search takes far less than the mean. So
   * admitting writes is credited only with the loads that it spares. */
  forecast.cost_ns = forecast.get_ns + load_ns[WEIR_FROM_SCAN] + terms->write_ns +
                     mix->gets * ratios[WEIR_DATA]->fresh_ns;
  return forecast;
}

weir_plan_t weir_plan_of(const weir_split_t *split, double usable_bytes) {
  weir_plan_t plan = {.skip_filters = split->skip_filters,
                      .pack_rows = split->pack_rows,
                      .admit_writes = split->admit_writes};
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++)
    plan.bytes[i] = weir_share(split, i) * usable_bytes;
  return plan;
}

weir_forecast_t weir_forecast(const weir_outlook_t *outlook, const weir_plan_t *plan) {
  const weir_terms_t terms = weir_terms_of(outlook, plan);
  weir_miss_ratios_t ratios[WEIR_PARTITIONS];
  const weir_miss_ratios_t *chosen[WEIR_PARTITIONS];
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) {
    ratios[i] = weir_miss_ratios_at(outlook, plan, i);
    chosen[i] = &ratios[i];
  }
  return weir_combine(outlook, &terms, plan, chosen);
}

double weir_forecast_block_reads(const weir_outlook_t *outlook, const weir_forecast_t *forecast,
                                 weir_source_t source) {
  const double unmapped = outlook->prices.unmapped_share;
  return unmapped * forecast->misses[WEIR_COMPRESSED][source] +
         (1 - unmapped) * forecast->misses[WEIR_BLOCK][source];
}

double weir_forecast_miss_share(const weir_outlook_t *outlook, const weir_forecast_t *forecast,
                                weir_partition_t partition) {
  double miss_ns = partition == WEIR_DATA ? forecast->row_miss_ns : 0;
  for (int source = 0; source < WEIR_SOURCES; source++)
    miss_ns += forecast->misses[partition][source] * outlook->prices.load_ns[partition][source];
  return forecast->cost_ns > 0 ? miss_ns / forecast->cost_ns : 0;
}

double weir_forecast_noise_ns(const weir_outlook_t *outlook, const weir_plan_t *from,
                              const weir_plan_t *to) {
  const weir_forecast_t forecast = weir_forecast(outlook, to);
  const weir_terms_t terms = weir_terms_of(outlook, to);
  const weir_mix_t *mix = &outlook->mix;
  const weir_prices_t *prices = &outlook->prices;
  const double row_miss_ns = forecast.row_misses > 0 ? forecast.row_miss_ns / forecast.row_misses
                                                     : per_row_miss(mix, mix->row_miss_ns);
  /* What the window would cost more if each miss ratio rose by 1. */
  double stake_ns[WEIR_PARTITIONS][WEIR_SOURCES] = {
      {mix->gets * row_miss_ns * (1 - outlook->curves[WEIR_DATA].memtable_share), 0}};
  const double tables[WEIR_SOURCES] = {forecast.row_misses * terms.tables,
                                       mix->lookups[WEIR_META][WEIR_FROM_SCAN]};
  const double blocks[WEIR_SOURCES] = {forecast.row_misses * terms.blocks,
                                       mix->lookups[WEIR_BLOCK][WEIR_FROM_SCAN]};
  for (weir_source_t source = 0; source < WEIR_SOURCES; source++) {
    stake_ns[WEIR_META][source] = tables[source] * prices->load_ns[WEIR_META][source];
    stake_ns[WEIR_BLOCK][source] = blocks[source] * prices->load_ns[WEIR_BLOCK][source];
    stake_ns[WEIR_COMPRESSED][source] =
        blocks[source] * prices->unmapped_share * prices->load_ns[WEIR_COMPRESSED][source];
  }
  double variance = 0;
  if (from->admit_writes != to->admit_writes) {
    const double samples = fmax(outlook->admitting_curve.samples[WEIR_FROM_GET], 1);
    const double change = fabsf(weir_miss_ratios_at(outlook, from, WEIR_DATA).past_memtable -
                                weir_miss_ratios_at(outlook, to, WEIR_DATA).past_memtable);
    variance = pow(mix->gets * row_miss_ns / samples, 2) * (change * samples + 1);
  }
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) {
    for (weir_source_t source = 0; source < WEIR_SOURCES; source++) {
      const double error_ns =
          stake_ns[i][source] * weir_curve_noise(curve_of(outlook, to, i), source,
                                                 weir_curve_bytes(outlook, from, i),
                                                 weir_curve_bytes(outlook, to, i));
      variance += error_ns * error_ns;
    }
  }
  return sqrt(variance);
}

static double saving_ns(const weir_outlook_t *outlook, weir_partition_t partition) {
  weir_plan_t plan = weir_plan_of(&outlook->split, outlook->usable_bytes);
  const double present_ns = weir_forecast(outlook, &plan).cost_ns;
  plan.bytes[partition] += outlook->usable_bytes / WEIR_GRID_STEPS;
  return fmax(present_ns - weir_forecast(outlook, &plan).cost_ns, 0);
}

double weir_marginal_p(const weir_outlook_t *outlook) {
  const double meta_ns = saving_ns(outlook, WEIR_META);
  return meta_ns > 0 ? saving_ns(outlook, WEIR_DATA) / meta_ns : NAN;
}

double weir_forecast_window_ns(const weir_outlook_t *outlook, const weir_forecast_t *forecast,
                               double gets) {
  const weir_mix_t *mix = &outlook->mix;
  const double hits = forecast->row_hits;
  const double counted = hits + forecast->row_misses * per_row_miss(mix, mix->last_level_gets);
  const double time_share = mix->row_miss_ns > 0 ? mix->last_level_ns / mix->row_miss_ns : 0;
  if (counted <= 0) return NAN;
  return (hits * outlook->prices.hit_ns + forecast->row_miss_ns * time_share) / counted * gets;
}
