/* `weir analyze` reads a trace once, keeps a record per block, and shows each access to every
 * analysis that was asked for. Memory follows the blocks and the seconds, not the accesses. */
#ifndef WEIR_TUNING_ANALYSIS_H
#define WEIR_TUNING_ANALYSIS_H

#include "tuning/analyze/groups.h"
#include "tuning/support/result_folder.h"

/* Lists are as on the command line, and NULL if they were not given. */
typedef struct settings {
  const char *folder;
  bool block_sizes, access_counts, data_block_stats;
  const char *access_count_buckets;
  int64_t top_blocks, bottom_blocks, reuse_window_seconds;
  const char *distance_labels, *distance_buckets, *interval_labels, *interval_buckets,
      *lifetime_labels, *lifetime_buckets;
  const char *skew_labels, *skew_buckets, *locality_labels, *locality_buckets;
  const char *correlation_labels, *callers, *timeline_labels;
} settings_t;

typedef struct block {
  attributes_t attributes; /* Of its first access. */
  uint64_t accesses, first_us, last_us;
  uint64_t last_access; /* Its number in the trace. */
  uint32_t bytes;       /* The first size that is not 0. */
} block_t;

typedef struct study {
  const settings_t *settings;
  reader_t *reader;
  block_t *blocks; /* From 1. */
  uint32_t block_count;
} study_t;

typedef struct access {
  const request_t *request;
  attributes_t attributes;
  uint64_t number, time_us; /* From the trace's start. */
  const block_t *before;    /* The block as it was: no accesses if this is its first. */
} access_t;

typedef struct analysis {
  size_t state_bytes;                               /* Zeros at first. */
  bool (*start)(void *state, const study_t *study); /* False if it was not asked for. */
  void (*see)(void *state, const access_t *access); /* May be NULL. */
  void (*finish)(void *state,
                 const study_t *study); /* Writes the results, and frees what the state holds. */
} analysis_t;

extern const analysis_t SUMMARY, DISTRIBUTIONS, RANKING, REUSE, REUSE_WINDOW, SKEW, LOCALITY,
    CORRELATIONS, CALLERS_ANALYSIS, TIMELINES;

static inline const char *or_else(const char *given, const char *otherwise) {
  return given != NULL ? given : otherwise;
}

static inline double percent(double part, double whole) {
  return whole > 0 ? 100 * part / whole : 0;
}

#endif
