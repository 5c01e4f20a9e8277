/* Hyperbolic caching evicts, of a sample, the object with the fewest uses per request since it came
 * (Blankstein, Sen and Freedman, USENIX ATC 2017). The sized variant also divides by its size. */
#include "tuning/sim/policies.h"
#include "tuning/sim/pool.h"

static double score(const cache_t *cache, uint32_t object) {
  const usage_t *usage = usage_of(cache, object);
  return (usage->hits + 1.0) / (cache->now - usage->inserted + 1.0);
}

static double sized_score(const cache_t *cache, uint32_t object) {
  return score(cache, object) / cache->nodes[object].bytes;
}

static void evict(cache_t *cache) {
  (void)pool_evict(cache, SAMPLE_OBJECTS, score);
}

static void evict_by_size(cache_t *cache) {
  (void)pool_evict(cache, SAMPLE_OBJECTS, sized_score);
}

const policy_t HYPERBOLIC_POLICY = {"hyperbolic", pool_hit, pool_insert, evict,
                                    .extra_bytes = sizeof(usage_t)};
const policy_t SIZED_HYPERBOLIC_POLICY = {"pyhb", pool_hit, pool_insert, evict_by_size,
                                          .extra_bytes = sizeof(usage_t)};
