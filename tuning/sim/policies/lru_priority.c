/* RocksDB's LRU with midpoint insertion: metadata, rows and anything that is hit enter a pool of
 * half the capacity, which spills into the rest. */
#include "tuning/sim/policies.h"

enum { LOW = 1, HIGH };
static const double POOL_SHARE = 0.5;

static void enter_pool(cache_t *cache, uint32_t object) {
  queue_push(cache, HIGH, object);
  while (bytes_in(cache, HIGH) > part_of_capacity(cache, POOL_SHARE))
    queue_push(cache, LOW, oldest_in(cache, HIGH));
}

static void insert(cache_t *cache, uint32_t object) {
  queue_push(cache, LOW, object);
  if (cache->high_priority) enter_pool(cache, object);
}

static void evict(cache_t *cache) {
  cache_evict(cache, oldest_of_either(cache, LOW, HIGH));
}

const policy_t LRU_PRIORITY_POLICY = {"lrupriority", .hit = enter_pool, .insert = insert,
                                      .evict = evict};
