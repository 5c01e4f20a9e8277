/* A miniature cache: the eviction and admission of a real partition, run on sampled ids alone.
 *
 * Fed one key in n and given 1/n of a capacity, it misses about as often as the real cache would at
 * that capacity (Waldspurger et al., "Cache Modeling and Optimization using Miniature
 * Simulations", USENIX ATC 2017). */
#ifndef WEIR_MODEL_MINIATURE_H
#define WEIR_MODEL_MINIATURE_H

#include "model/curves/miniature_types.h"

/* Holds at most `max_entries`, which is at least 1. NULL if memory ran out. Release with free(). */
weir_miniature_t *weir_miniature_create(const weir_miniature_policy_t *policy,
                                        uint32_t max_entries);
size_t weir_miniature_footprint(uint32_t max_entries);

/* Empties the cache. */
void weir_miniature_reset(weir_miniature_t *cache, uint64_t capacity_bytes);

/* Evicts down to a new capacity. */
void weir_miniature_resize(weir_miniature_t *cache, uint64_t capacity_bytes);

/* Returns whether `id` was cached. A miss of 0 `bytes` caches nothing. */
bool weir_miniature_access(weir_miniature_t *cache, uint32_t id, uint32_t bytes, bool high);
/* A hint that `id` comes next. Giving it to several caches first lets their waits for memory
 * overlap. */
void weir_miniature_expect(const weir_miniature_t *cache, uint32_t id);

/* Caches `id` without asking admission. */
void weir_miniature_put(weir_miniature_t *cache, uint32_t id, uint32_t bytes);
/* As a write that a row cache admits: `id` is on probation, unless it was cached. */
void weir_miniature_write(weir_miniature_t *cache, uint32_t id, uint32_t bytes);
void weir_miniature_erase(weir_miniature_t *cache, uint32_t id);

weir_miniature_load_t weir_miniature_load(const weir_miniature_t *cache);

enum { WEIR_MINIATURE_MAX_ENTRIES = UINT16_MAX - 1 };

#endif
