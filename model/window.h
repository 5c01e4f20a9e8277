/* What is measured in one window, and the published figures that follow from it. */
#ifndef WEIR_MODEL_WINDOW_H
#define WEIR_MODEL_WINDOW_H

#include <stdbool.h>
#include <stdint.h>

#include "model/partitions.h"

/* Whether the data cache could have spared an access. Iterators are scans, and so are reads
 * of a snapshot that is too old for it. */
typedef enum weir_source {
  WEIR_FROM_GET,
  WEIR_FROM_SCAN,
  WEIR_SOURCES,
  /* Only the compressed cache's curve has this one: the block that a row hit would have needed. */
  WEIR_FROM_ROW_HIT = WEIR_SOURCES,
  WEIR_CURVE_SOURCES,
  /* In its place the row cache's has the gets that the memtable does not answer either. */
  WEIR_PAST_MEMTABLE = WEIR_FROM_ROW_HIT
} weir_source_t;

/* The class of a get. The first three fill a window; the rest are counted apart. */
typedef enum weir_outcome {
  WEIR_HIT_DC,   /* Served by the data cache. */
  WEIR_HIT_LM,   /* Reached the last level and found its metadata resident. */
  WEIR_MISS_LM,  /* Reached the last level and loaded its metadata. */
  WEIR_UPPER,    /* Ended in an upper level. */
  WEIR_MEMTABLE, /* Consulted no table. */
  WEIR_UNCOSTED, /* Read such a snapshot, or failed. */
  WEIR_OUTCOMES
} weir_outcome_t;

/* Every event is counted; only some are timed. */
typedef struct weir_timed {
  uint64_t count, timed, timed_ns;
} weir_timed_t;

/* Foreground use of a partition. That of the data cache is in `gets` and `probes` instead. */
typedef struct weir_traffic {
  uint64_t hits, misses;
  weir_timed_t
      loads; /* The misses whose result could be cached, and the time to produce it. A block's
read from its file is a load of the compressed cache, and the rest one of the block cache. */
} weir_traffic_t;

typedef struct weir_flow {
  uint64_t adds, add_failures, added_bytes, hit_bytes;
} weir_flow_t;

/* Nothing but uint64_t counters, so that windows can be added up word by word. */
typedef struct weir_window {
  weir_timed_t gets[WEIR_OUTCOMES];
  weir_timed_t probes;            /* Data-cache misses, and the time to probe and then fill. */
  weir_timed_t searches;          /* A get's time in LevelDB, without its table and block loads. */
  weir_timed_t memtable_searches; /* The same for the gets that consult no table. */
  weir_timed_t writes;            /* Keys written, and the time to admit one to the data cache. */
  weir_timed_t
      upkeep[WEIR_PARTITIONS]; /* Insertions after a load, with the evictions they cause. */
  weir_traffic_t traffic[WEIR_PARTITIONS][WEIR_SOURCES];
  uint64_t filter_lookups;    /* By gets, in last-level tables that have a filter, loaded or not. */
  uint64_t fruitless_lookups; /* Those of them that did not yield the key. */
  weir_flow_t flows[WEIR_PARTITIONS];
} weir_window_t;

enum { WEIR_WINDOW_WORDS = sizeof(weir_window_t) / sizeof(uint64_t) };

void weir_window_add(weir_window_t *sum, const weir_window_t *part);

/* hit_dc + hit_lm + miss_lm */
uint64_t weir_window_gets(const weir_window_t *window);

typedef struct weir_lookups {
  uint64_t hits, misses;
} weir_lookups_t;

/* By gets and scans together. */
weir_lookups_t weir_window_lookups(const weir_window_t *window, weir_partition_t partition);

/* The inputs of the published model. */
typedef struct weir_measures {
  double hit_dc, hit_lm, miss_lm;
  double h_dc_ns, h_lm_ns, h_lm_miss_ns; /* 0 until first measured. */
} weir_measures_t;

/* Takes a window's counts and means. A class that was not timed in it keeps its last mean. */
void weir_measures_update(weir_measures_t *measures, const weir_window_t *window);

double weir_measures_gets(const weir_measures_t *measures);
double weir_cost_ns(const weir_measures_t *measures);

/* The time that the data cache saves over the time that metadata misses lose. A negative time
 * difference counts as 0. INFINITY if only the loss is 0; NaN if both are, or H_LM is unknown. */
double weir_p(const weir_measures_t *measures);

/* INFINITY if only hit_lm is 0; NaN if hit_dc is too. */
double weir_delta(const weir_measures_t *measures);

/* The per-access means T_DC and T_LM. NaN without accesses. */
double weir_t_dc_ns(const weir_window_t *window);
double weir_t_lm_ns(const weir_window_t *window);

/* `otherwise` if nothing was timed. */
double weir_mean_ns(const weir_timed_t *timed, double otherwise);

#endif
