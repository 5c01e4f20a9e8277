/* The one queue of the simplest policies, and the steps on it that several share. */
#ifndef WEIR_TUNING_SIM_POLICIES_FIFO_H
#define WEIR_TUNING_SIM_POLICIES_FIFO_H

#include "tuning/sim/cache.h"

enum { ONLY_QUEUE = 1 };
void push_newest(cache_t *cache, uint32_t object);
void evict_oldest(cache_t *cache);

#endif
