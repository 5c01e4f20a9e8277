/* FIFO evicts in the order of insertion. */
#include "tuning/sim/policies/fifo.h"

#include "tuning/sim/policies.h"

void push_newest(cache_t *cache, uint32_t object) {
  queue_push(cache, ONLY_QUEUE, object);
}

void evict_oldest(cache_t *cache) {
  cache_evict(cache, oldest_in(cache, ONLY_QUEUE));
}

const policy_t FIFO_POLICY = {"fifo", .insert = push_newest, .evict = evict_oldest};
