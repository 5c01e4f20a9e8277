/* The GreedyDual family: an object's priority is its worth plus that of the last victim, which ages
 * the others without touching them.
 *
 *   GreedyDual-Size   1 / size           Cao and Irani, USITS 1997
 *   GDSF              uses / size        Cherkasova, HPL-98-69, 1998
 *   LFU-DA            uses               Arlitt et al., 2000                                     */
#include "tuning/sim/heap.h"
#include "tuning/sim/policies.h"

static double count_use(cache_t *cache, uint32_t object) {
  uint16_t *count = &cache->nodes[object].count;
  if (*count < UINT16_MAX) ++*count;
  return *count;
}

static void set_worth(cache_t *cache, uint32_t object, double worth) {
  heap_set(cache, object, *(double *)cache->state + worth);
}

static void use_by_size(cache_t *cache, uint32_t object) {
  set_worth(cache, object, 1.0 / cache->nodes[object].bytes);
}

static void use_by_size_and_count(cache_t *cache, uint32_t object) {
  set_worth(cache, object, count_use(cache, object) / cache->nodes[object].bytes);
}

static void use_by_count(cache_t *cache, uint32_t object) {
  set_worth(cache, object, count_use(cache, object));
}

/* cachesim's LFU-DA takes an object's present priority for its worth at a hit. */
static void use_by_priority(cache_t *cache, uint32_t object) {
  set_worth(cache, object, heap_priority(cache, object));
}

static void evict(cache_t *cache) {
  *(double *)cache->state = heap_evict(cache);
}

const policy_t GD_SIZE_POLICY = {"gdsize greedydualsize gds", use_by_size, use_by_size, evict,
                                 .state_bytes = sizeof(double)};
const policy_t GDSF_POLICY = {"gdsf", use_by_size_and_count, use_by_size_and_count, evict,
                              .state_bytes = sizeof(double)};
const policy_t LFU_DA_POLICY = {"lfuda", use_by_priority, use_by_count, evict,
                                .state_bytes = sizeof(double)};
const policy_t LFU_DA_PAPER_POLICY = {"lfudapaper", use_by_count, use_by_count, evict,
                                      .state_bytes = sizeof(double)};
