/* Belady's MIN evicts the object that is next needed furthest ahead (IBM Systems Journal, 1966). It
 * is optimal for equal sizes. The sized variant evicts, of a sample, the one that would hold the
 * most bytes for the longest. */
#include <math.h>

#include "tuning/sim/heap.h"
#include "tuning/sim/policies.h"
#include "tuning/sim/pool.h"

static void use(cache_t *cache, uint32_t object) {
  heap_set(cache, object, -(double)cache->trace->next_access[cache->now]);
}

static void evict(cache_t *cache) {
  (void)heap_evict(cache);
}

static double score(const cache_t *cache, uint32_t object) {
  const uint32_t next = cache->trace->next_access[usage_of(cache, object)->last_used];
  return next == NO_NEXT_ACCESS ? -INFINITY
                                : -(double)(next - cache->now) * cache->nodes[object].bytes;
}

static void evict_by_size(cache_t *cache) {
  (void)pool_evict(cache, 2 * SAMPLE_OBJECTS, score);
}

const policy_t BELADY_POLICY = {"belady opt", use, use, evict, .sees_future = true};
const policy_t BELADY_SIZE_POLICY = {
    "beladysize",       pool_hit, pool_insert, evict_by_size, .extra_bytes = sizeof(usage_t),
    .sees_future = true};
