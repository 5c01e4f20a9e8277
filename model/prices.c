#include "model/prices.h"

#include <math.h>

/* A window with many timings takes this part in a price; one with HALF_WEIGHT_TIMINGS half that. */
static const double PRICE_WEIGHT = 0.4, HALF_WEIGHT_TIMINGS = 16;

/* One preempted get, or a clock that jumps, can multiply a window's mean. A window may therefore
 * claim at most this factor over the price so far, which a real change passes in a few windows. */
static const double MAX_RISE = 3;

/* Compactions can cache every table, so that no get ever loads one. A load is then taken to cost
 * this on top of a read. */
static const double ASSUMED_TABLE_NS = 50000;

/* Until the compressed cache is this full, a block takes fresh pages. Their faults can cost ten
 * times the rest of its upkeep, and as a price would keep the model from ever returning to that
 * cache. */
static const double FILLED = 0.875;

static void update(double *price_ns, const weir_timed_t *timed) {
  if (timed->timed == 0) return;
  const double mean_ns = fmax(weir_mean_ns(timed, 0), 1);
  if (*price_ns <= 0) {
    *price_ns = mean_ns;
    return;
  }
  const double timings = (double)timed->timed;
  const double weight = PRICE_WEIGHT * timings / (timings + HALF_WEIGHT_TIMINGS);
  *price_ns += weight * (fmin(mean_ns, *price_ns * MAX_RISE) - *price_ns);
}

static void update_unmapped_share(weir_prices_t *prices, const weir_window_t *window) {
  double loads = 0, unmapped = 0;
  for (int source = 0; source < WEIR_SOURCES; source++) {
    const weir_traffic_t *compressed = &window->traffic[WEIR_COMPRESSED][source];
    loads += (double)window->traffic[WEIR_BLOCK][source].loads.count;
    unmapped += (double)compressed->hits + (double)compressed->loads.count;
  }
  if (loads > 0) prices->unmapped_share = fmin(unmapped / loads, 1);
}

void weir_prices_update(weir_prices_t *prices, const weir_window_t *window,
                        double compressed_fill) {
  update(&prices->hit_ns, &window->gets[WEIR_HIT_DC]);
  update(&prices->probe_ns, &window->probes);
  update(&prices->search_ns, &window->searches);
  update_unmapped_share(prices, window);
  for (int i = 0; i < WEIR_PARTITIONS; i++) {
    if (i != WEIR_COMPRESSED || compressed_fill >= FILLED)
      update(&prices->upkeep_ns[i], &window->upkeep[i]);
    for (int source = 0; source < WEIR_SOURCES; source++)
      update(&prices->load_ns[i][source], &window->traffic[i][source].loads);
  }
}

weir_prices_t weir_prices_complete(const weir_prices_t *measured) {
  weir_prices_t prices = *measured;
  for (weir_source_t source = 0; source < WEIR_SOURCES; source++) {
    for (int i = 0; i < WEIR_PARTITIONS; i++) {
      if (prices.load_ns[i][source] <= 0)
        prices.load_ns[i][source] = measured->load_ns[i][1 - source];
    }
    if (prices.load_ns[WEIR_META][source] <= 0)
      prices.load_ns[WEIR_META][source] = ASSUMED_TABLE_NS + weir_block_miss_ns(&prices, source);
  }
  return prices;
}

static void blend(double *mean, double value, double weight) {
  *mean += weight * (value - *mean);
}

void weir_mix_update(weir_mix_t *mix, const weir_window_t *window, double weight) {
  double misses = 0, miss_ns = 0;
  for (int outcome = WEIR_HIT_LM; outcome <= WEIR_MEMTABLE; outcome++) {
    const double count = (double)window->gets[outcome].count;
    misses += count;
    miss_ns += count * weir_mean_ns(&window->gets[outcome], 0);
    if (outcome == WEIR_MISS_LM) {
      blend(&mix->last_level_gets, misses, weight);
      blend(&mix->last_level_ns, miss_ns, weight);
    }
  }
  blend(&mix->row_misses, misses, weight);
  blend(&mix->row_miss_ns, miss_ns, weight);
  blend(&mix->gets, misses + (double)window->gets[WEIR_HIT_DC].count, weight);
  blend(&mix->filter_lookups, (double)window->filter_lookups, weight);
  blend(&mix->fruitless_lookups, (double)window->fruitless_lookups, weight);
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) {
    for (int source = 0; source < WEIR_SOURCES; source++) {
      const weir_traffic_t *traffic = &window->traffic[i][source];
      /* Blocks that LevelDB never offers to the cache are part of the search. */
      const uint64_t missed = i == WEIR_META ? traffic->misses : traffic->loads.count;
      blend(&mix->lookups[i][source], (double)traffic->hits + (double)missed, weight);
    }
  }
}
