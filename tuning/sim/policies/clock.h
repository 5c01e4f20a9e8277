/* Clock's step on a hit, which other policies share. */
#ifndef WEIR_TUNING_SIM_POLICIES_CLOCK_H
#define WEIR_TUNING_SIM_POLICIES_CLOCK_H

#include "tuning/sim/cache.h"

void mark_visited(cache_t *cache, uint32_t object);

#endif
