/* A cache's members as a binary heap. */
#ifndef WEIR_TUNING_SIM_HEAP_H
#define WEIR_TUNING_SIM_HEAP_H

#include "tuning/sim/cache.h"

/* The lowest priority comes first, and among equals the one set longest ago. */
void heap_set(cache_t *cache, uint32_t object, double priority);
void heap_remove(cache_t *cache, uint32_t object);
double heap_priority(const cache_t *cache, uint32_t object);
/* Evicts the first, and returns its priority. */
double heap_evict(cache_t *cache);

#endif
