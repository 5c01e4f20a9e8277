/* W-TinyLFU puts a small LRU window before a segmented LRU, and lets an object pass from one to the
 * other only if a sketch says that it has been used more often than the one it would displace
 * (Einziger, Friedman and Manes, ACM Transactions on Storage, 2017). */
#include <math.h>

#include "tuning/sim/policies.h"

enum { WINDOW = 1, PROBATION, PROTECTED };
enum { MAX_COUNT = 15, COUNTERS_PER_ENTRY = 4, PROBES = 4, USES_PER_ENTRY = 10 };
static const double WINDOW_SHARE = 0.01, PROBATION_SHARE = 0.2, PROTECTED_SHARE = 0.79;

/* The extras are the sketch's counters, of which a cache uses as many as suit its size. */
static uint64_t entries_of(const cache_t *cache) {
  const double share = (double)cache->capacity / ((double)cache->trace->working_set_bytes + 1);
  return (uint64_t)(fmin(share, 1) * cache->trace->objects) + 1;
}

static uint8_t *counter(const cache_t *cache, uint32_t object, uint64_t probe) {
  return (uint8_t *)cache->extras +
         weir_hash_word(probe << 32 | object) % (entries_of(cache) * COUNTERS_PER_ENTRY);
}

static uint8_t count_of(const cache_t *cache, uint32_t object) {
  uint8_t count = MAX_COUNT;
  for (uint64_t i = 0; i < PROBES; i++) {
    if (*counter(cache, object, i) < count) count = *counter(cache, object, i);
  }
  return count;
}

/* Only the smallest counters rise, and all are halved after a period. */
static void count_use(cache_t *cache, uint32_t object) {
  const uint8_t count = count_of(cache, object);
  for (uint64_t i = 0; i < PROBES && count < MAX_COUNT; i++) {
    if (*counter(cache, object, i) == count) ++*counter(cache, object, i);
  }
  uint64_t *uses = cache->state;
  if (++*uses < entries_of(cache) * USES_PER_ENTRY) return;
  *uses = 0;
  for (uint64_t i = 0; i < entries_of(cache) * COUNTERS_PER_ENTRY; i++)
    ((uint8_t *)cache->extras)[i] /= 2;
}

/* Hits in the window are a burst, and say nothing of lasting use. */
static void hit(cache_t *cache, uint32_t object) {
  const bool in_window = cache->nodes[object].queue == WINDOW;
  if (!in_window) count_use(cache, object);
  queue_push(cache, in_window ? WINDOW : PROTECTED, object);
  while (bytes_in(cache, PROTECTED) > part_of_capacity(cache, PROTECTED_SHARE))
    queue_push(cache, PROBATION, oldest_in(cache, PROTECTED));
}

/* Until the cache is full, what probation has no room for is protected. */
static void insert(cache_t *cache, uint32_t object) {
  count_use(cache, object);
  queue_push(cache, WINDOW, object);
  while (bytes_in(cache, WINDOW) > part_of_capacity(cache, WINDOW_SHARE) &&
         oldest_in(cache, WINDOW) != object) {
    const bool spills = bytes_in(cache, PROBATION) >= part_of_capacity(cache, PROBATION_SHARE) &&
                        bytes_in(cache, PROTECTED) < part_of_capacity(cache, PROTECTED_SHARE);
    queue_push(cache, spills ? PROTECTED : PROBATION, oldest_in(cache, WINDOW));
  }
}

static void evict(cache_t *cache) {
  const uint32_t candidate = oldest_in(cache, WINDOW),
                 victim = oldest_of_either(cache, PROBATION, PROTECTED);
  const bool window_full = candidate != 0 && bytes_in(cache, WINDOW) + cache->incoming_bytes >
                                                 part_of_capacity(cache, WINDOW_SHARE);
  if (victim == 0 || (window_full && count_of(cache, candidate) <= count_of(cache, victim))) {
    cache_evict(cache, candidate);
    return;
  }
  cache_evict(cache, victim);
  if (window_full) queue_push(cache, PROBATION, candidate);
}

const policy_t W_TINYLFU_POLICY = {"wtinylfu tinylfu",
                                   hit,
                                   insert,
                                   evict,
                                   .state_bytes = sizeof(uint64_t),
                                   .extra_bytes = COUNTERS_PER_ENTRY};
