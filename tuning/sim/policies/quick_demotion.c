/* A small FIFO takes new objects and soon drops those without hits; a ghost remembers them; and a
 * two-bit Clock holds the rest. QD-LP moves an object on after one hit (Yang et al., "FIFO can be
 * Better than LRU", HotOS 2023), and S3-FIFO after two (Yang et al., SOSP 2023). */
#include "tuning/sim/policies.h"

enum { SMALL = 1, MAIN, GHOST, MAX_COUNT = 3 };
static const double SMALL_SHARE = 0.1;

static void hit(cache_t *cache, uint32_t object) {
  if (cache->nodes[object].count < MAX_COUNT) cache->nodes[object].count++;
}

static void insert(cache_t *cache, uint32_t object) {
  queue_push(cache, cache->returning_from == GHOST ? MAIN : SMALL, object);
}

static inline void evict_with(cache_t *cache, int hits_to_stay) {
  const bool from_small = oldest_in(cache, SMALL) != 0 &&
                          bytes_in(cache, MAIN) <= part_of_capacity(cache, 1 - SMALL_SHARE);
  const uint32_t object = oldest_in(cache, from_small ? SMALL : MAIN);
  node_t *node = &cache->nodes[object];
  if (node->count >= (from_small ? hits_to_stay : 1)) {
    node->count = from_small ? 0 : node->count - 1;
    queue_push(cache, MAIN, object);
  } else if (from_small) {
    cache_evict_to_ghost(cache, object, GHOST, part_of_capacity(cache, 1 - SMALL_SHARE));
  } else {
    cache_evict(cache, object);
  }
}

static void evict_after_one(cache_t *cache) {
  evict_with(cache, 1);
}

static void evict_after_two(cache_t *cache) {
  evict_with(cache, 2);
}

const policy_t QD_LP_POLICY = {"qdlp", .hit = hit, .insert = insert, .evict = evict_after_one};
const policy_t S3_FIFO_POLICY = {"s3fifo", .hit = hit, .insert = insert, .evict = evict_after_two};
