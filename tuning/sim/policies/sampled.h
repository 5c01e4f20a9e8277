/* The sampled policies that the two learners choose among. */
#ifndef WEIR_TUNING_SIM_POLICIES_SAMPLED_H
#define WEIR_TUNING_SIM_POLICIES_SAMPLED_H

#include "tuning/sim/cache.h"

enum { ARMS = 3 };
/* Marks the victim with `arm` + 1, so that a later miss on it can be laid at that arm's door. */
void evict_by_arm(cache_t *cache, uint32_t arm);

#endif
