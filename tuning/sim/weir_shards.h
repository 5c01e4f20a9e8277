/* The policy `weir`: the row cache's own admission and eviction, run by the model's miniatures on
 * every object. It is divided into shards as the row cache is. */
#ifndef WEIR_TUNING_WEIR_SHARDS_H
#define WEIR_TUNING_WEIR_SHARDS_H

#include "model/curves/miniature.h"
#include "tuning/sim/workload.h"

typedef struct weir_shards {
  weir_miniature_t **all;
  uint32_t count;
} weir_shards_t;

weir_shards_t weir_shards_create(const sim_trace_t *trace, uint64_t capacity,
                                 uint32_t entry_overhead_bytes);
void weir_shards_free(weir_shards_t *shards);

/* Returns whether the object was cached. A miss of 0 `bytes` caches nothing. */
bool weir_shards_access(weir_shards_t *shards, uint32_t object, uint32_t bytes);

#endif
