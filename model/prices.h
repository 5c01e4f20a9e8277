/* What a window's work consists of and what each piece of it costs, smoothed over windows. */
#ifndef WEIR_MODEL_PRICES_H
#define WEIR_MODEL_PRICES_H

#include "model/window.h"

/* What packing rows saves and costs. All zeros, like a share of 1, is no saving. */
typedef struct weir_packing_prices {
  double share;       /* Of the rows' bytes, what is left. */
  double codec_bytes; /* Taken from the row cache. */
  double pack_ns, unpack_ns;
} weir_packing_prices_t;

/* Mean times. 0 until first measured; a price that is not being paid keeps its last value. */
typedef struct weir_prices {
  double hit_ns;
  double probe_ns;    /* Paid by a get that misses, unless the data cache is bypassed. */
  double search_ns;   /* Paid by a get that reaches the tables, whatever else is cached. */
  double memtable_ns; /* Paid instead by one that misses and ends in the memtable. */
  double write_ns;    /* Paid by each written key while the data cache admits those. */
  double load_ns[WEIR_PARTITIONS][WEIR_SOURCES];
  double upkeep_ns[WEIR_PARTITIONS]; /* Paid with a load, unless the partition has no capacity. */
  double unmapped_share; /* Of block loads, those that pass through the compressed cache. */
} weir_prices_t;

/* Counts per window. */
typedef struct weir_mix {
  double gets, writes;
  double row_misses; /* The gets that went to the tables, and caused the accesses WEIR_FROM_GET. */
  double row_adds;   /* Those of them that were admitted. */
  double lookups[WEIR_PARTITIONS][WEIR_SOURCES];
  double filter_lookups, fruitless_lookups;
  /* Of the row misses, those that reached the last level; and the time of those and of all. */
  double last_level_gets, last_level_ns, row_miss_ns;
} weir_mix_t;

/* `growing` is as in filling.h. */
void weir_prices_update(weir_prices_t *prices, const weir_window_t *window,
                        const bool growing[WEIR_PARTITIONS], double steady_windows);

/* What a miss of the block cache costs if the compressed cache misses too. */
static inline double weir_block_miss_ns(const weir_prices_t *prices, weir_source_t source) {
  return prices->load_ns[WEIR_BLOCK][source] +
         prices->unmapped_share * prices->load_ns[WEIR_COMPRESSED][source];
}

/* With a stand-in for each load that has not been measured, which is not the same as free. */
weir_prices_t weir_prices_complete(const weir_prices_t *measured);
/* `weight` is the window's part in the result, from 0 to 1. */
void weir_mix_update(weir_mix_t *mix, const weir_window_t *window, double weight);

#endif
