#include "tuning/sim/heap.h"

static bool precedes(const ranked_t *a, const ranked_t *b) {
  return a->priority < b->priority || (a->priority == b->priority && a->stamp < b->stamp);
}

static void put(cache_t *cache, size_t at, ranked_t member) {
  cache->members[at] = member;
  cache->places[member.object] = (uint32_t)at + 1;
}

/* Puts `member` in the hole at `at`, or wherever above or below it belongs. */
static void settle(cache_t *cache, size_t at, ranked_t member) {
  const ranked_t *members = cache->members;
  for (; at > 0 && precedes(&member, &members[(at - 1) / 2]); at = (at - 1) / 2)
    put(cache, at, members[(at - 1) / 2]);
  for (size_t child; (child = 2 * at + 1) < cache->member_count; at = child) {
    if (child + 1 < cache->member_count && precedes(&members[child + 1], &members[child])) child++;
    if (!precedes(&members[child], &member)) break;
    put(cache, at, members[child]);
  }
  put(cache, at, member);
}

void heap_set(cache_t *cache, uint32_t object, double priority) {
  if (cache->places[object] == 0) {
    grow_to_hold(&cache->members, &cache->member_room, cache->member_count, sizeof(ranked_t));
    cache->places[object] = (uint32_t)++cache->member_count;
  }
  settle(cache, cache->places[object] - 1, (ranked_t){priority, cache->now, object});
}

void heap_remove(cache_t *cache, uint32_t object) {
  const size_t at = cache->places[object] - 1;
  cache->places[object] = 0;
  if (at < --cache->member_count) settle(cache, at, cache->members[cache->member_count]);
}

double heap_priority(const cache_t *cache, uint32_t object) {
  return cache->members[cache->places[object] - 1].priority;
}

double heap_evict(cache_t *cache) {
  const ranked_t first = cache->members[0];
  heap_remove(cache, first.object);
  cache_evict(cache, first.object);
  return first.priority;
}
