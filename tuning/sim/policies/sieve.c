/* SIEVE is Clock in which survivors keep their place and the hand moves (Zhang et al., "SIEVE is
 * Simpler than LRU", NSDI 2024). */
#include "tuning/sim/policies.h"
#include "tuning/sim/policies/clock.h"
#include "tuning/sim/policies/fifo.h"

static void evict(cache_t *cache) {
  uint32_t *hand = cache->state;
  const uint32_t object = *hand != 0 ? *hand : oldest_in(cache, ONLY_QUEUE);
  *hand = cache->nodes[object].newer;
  if (cache->nodes[object].count == 0) cache_evict(cache, object);
  cache->nodes[object].count = 0;
}

const policy_t SIEVE_POLICY = {"sieve", .hit = mark_visited, .insert = push_newest, .evict = evict,
                               .state_bytes = sizeof(uint32_t)};
