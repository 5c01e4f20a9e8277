/* Clock is FIFO in which an object that was hit goes round once more (Corbató, "A Paging Experiment
 * with the Multics System", 1968). */
#include "tuning/sim/policies/clock.h"

#include "tuning/sim/policies.h"
#include "tuning/sim/policies/fifo.h"

void mark_visited(cache_t *cache, uint32_t object) {
  cache->nodes[object].count = 1;
}

static void evict(cache_t *cache) {
  const uint32_t object = oldest_in(cache, ONLY_QUEUE);
  (cache->nodes[object].count != 0 ? push_newest : cache_evict)(cache, object);
  cache->nodes[object].count = 0;
}

const policy_t CLOCK_POLICY = {"clock fiforeinsertion secondchance", .hit = mark_visited,
                               .insert = push_newest, .evict = evict};
