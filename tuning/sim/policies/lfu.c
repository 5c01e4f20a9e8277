/* LFU evicts the object with the fewest hits since its insertion, and of those the least recent. */
#include "tuning/sim/heap.h"
#include "tuning/sim/policies.h"

static void hit(cache_t *cache, uint32_t object) {
  heap_set(cache, object, heap_priority(cache, object) + 1);
}

static void insert(cache_t *cache, uint32_t object) {
  heap_set(cache, object, 1);
}

static void evict(cache_t *cache) {
  (void)heap_evict(cache);
}

const policy_t LFU_POLICY = {"lfu", .hit = hit, .insert = insert, .evict = evict};
