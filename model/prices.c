#include "model/prices.h"

#include <math.h>

/* A window with many timings takes this part in a price; one with HALF_WEIGHT_TIMINGS half that.
 * Like a curve's, a price's memory grows at a third of the pace of time while nothing changes. */
static const double MOST_WEIGHT = 0.4, LEAST_WEIGHT = 0.04, HALF_WEIGHT_TIMINGS = 16;

/* One preempted get, or a clock that jumps, can multiply a window's mean. A window may therefore
 * claim at most this factor over the price so far, which a real change passes in a few windows. */
static const double MAX_RISE = 3;

/* Compactions can cache every table, so that no get ever loads one. A load is then taken to cost
 * this on top of a read. */
static const double ASSUMED_TABLE_NS = 50000;

/* Until writes have been admitted to a full row cache. */
static const double ASSUMED_WRITE_NS = 1000;

static void update(double *price_ns, const weir_timed_t *timed, double weight, double most_rise) {
  if (timed->timed == 0) return;
  const double mean_ns = fmax(weir_mean_ns(timed, 0), 1);
  if (*price_ns <= 0) {
    *price_ns = mean_ns;
    return;
  }
  const double timings = (double)timed->timed;
  weight *= timings / (timings + HALF_WEIGHT_TIMINGS);
  *price_ns += weight * (fmin(mean_ns, *price_ns * most_rise) - *price_ns);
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

/* A cache that grows takes fresh pages. Their faults can cost ten times the rest, but only once,
 * so its upkeep is not priced until later. LevelDB allocates a block while it unpacks it, so that
 * price can only fall meanwhile. */
void weir_prices_update(weir_prices_t *prices, const weir_window_t *window,
                        const bool growing[WEIR_PARTITIONS], double steady_windows) {
  const double weight = fmax(1 / (1 / MOST_WEIGHT + steady_windows / 3), LEAST_WEIGHT);
  update(&prices->hit_ns, &window->gets[WEIR_HIT_DC], weight, MAX_RISE);
  if (!growing[WEIR_DATA]) update(&prices->probe_ns, &window->probes, weight, MAX_RISE);
  update(&prices->search_ns, &window->searches, weight, MAX_RISE);
  update(&prices->memtable_ns, &window->memtable_searches, weight, MAX_RISE);
  if (!growing[WEIR_DATA]) update(&prices->write_ns, &window->writes, weight, MAX_RISE);
  update_unmapped_share(prices, window);
  for (int i = 0; i < WEIR_PARTITIONS; i++) {
    if (!growing[i]) update(&prices->upkeep_ns[i], &window->upkeep[i], weight, MAX_RISE);
    for (int source = 0; source < WEIR_SOURCES; source++) {
      update(&prices->load_ns[i][source], &window->traffic[i][source].loads, weight,
             i == WEIR_BLOCK && growing[i] ? 1 : MAX_RISE);
    }
  }
}

weir_prices_t weir_prices_complete(const weir_prices_t *measured) {
  weir_prices_t prices = *measured;
  if (prices.write_ns <= 0) prices.write_ns = ASSUMED_WRITE_NS;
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
  for (int outcome = WEIR_HIT_LM; outcome <= WEIR_UPPER; outcome++) {
    const double count = (double)window->gets[outcome].count;
    misses += count;
    miss_ns += count * weir_mean_ns(&window->gets[outcome], 0);
    if (outcome == WEIR_MISS_LM) {
      blend(&mix->last_level_gets, misses, weight);
      blend(&mix->last_level_ns, miss_ns, weight);
    }
  }
  blend(&mix->row_misses, misses, weight);
  blend(&mix->row_adds, (double)window->flows[WEIR_DATA].adds, weight);
  blend(&mix->row_miss_ns, miss_ns, weight);
  blend(
      &mix->gets,
      misses + (double)window->gets[WEIR_HIT_DC].count + (double)window->gets[WEIR_MEMTABLE].count,
      weight);
  blend(&mix->writes, (double)window->writes.count, weight);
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
