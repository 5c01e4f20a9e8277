/* The list of caches to simulate, and what each one counted. */
#ifndef WEIR_TUNING_RUN_H
#define WEIR_TUNING_RUN_H

#include "tuning/sim/admission.h"

typedef enum method {
  BY_POLICY,
  BY_TRACE, /* The hits that the traced cache itself had. */
  BY_STACK, /* LRU at every size in one pass. */
  BY_WEIR   /* The row cache's policy, which may refuse an object. */
} method_t;

typedef enum row_caching { NO_ROWS, ROWS_AND_BLOCKS, ROWS_INSTEAD_OF_BLOCKS } row_caching_t;

typedef struct counts {
  uint64_t requests, misses, bytes, missed_bytes;
} counts_t;

typedef struct run {
  char *name;
  uint64_t size;            /* As asked for. */
  uint64_t capacity;        /* Scaled to the sample. */
  double working_set_share; /* If not 0, the size is this part of the working set. */
  method_t method;
  const policy_t *policy;
  row_caching_t rows;
  admission_rule_t admission;
  uint32_t entry_overhead_bytes;
  uint64_t shard_bits, ghost_bytes; /* Of a RocksDB configuration, for its output. */

  counts_t counts;
  uint32_t *misses_by_second; /* Beside the trace's seconds, if timelines are wanted. */
} run_t;

typedef struct runs {
  run_t *all;
  size_t count;
  sim_trace_t trace;
  uint32_t warm_up_requests;
  bool timelines;
} runs_t;

/* Sets up `run` for a policy's name, with RocksDB's ghost_ prefix and _hybrid suffix. False if
 * unknown. */
bool run_named(const char *name, run_t *run);

/* Adds a copy of `run` with its own copy of the name. */
run_t *runs_add(runs_t *runs, const run_t *run, const char *name, uint64_t size);

void runs_free(runs_t *runs);

static inline void count_request(counts_t *counts, uint32_t bytes, bool hit) {
  counts->requests++;
  counts->bytes += bytes;
  counts->misses += !hit;
  counts->missed_bytes += hit ? 0 : bytes;
}

#endif
