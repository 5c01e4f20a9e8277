#include "partition/handles/handle_eviction.h"

#include "partition/handles/handle_shard.h"

/* Probation keeps a tenth of the capacity when both it and the normal queue want more. */
enum { PROBATION_DIVISOR = 10 };
enum { PRIORITY_STAMPS = 4096, PRIORITY_ROUNDS = 16 };

typedef struct front {
  uint64_t stamp;
  uint32_t shard;
  weir_rank_t rank;
} front_t;

static front_t oldest_front(const weir_handles_t *cache, weir_rank_t rank) {
  const uint32_t shards = cache->config.policy.shards;
  front_t oldest = {HANDLE_NO_STAMP, 0, rank};
  if (cache->queued_bytes[rank] == 0) return oldest;
  for (uint32_t i = 0; i < shards; i++) {
    const uint64_t stamp =
        atomic_load_explicit(&cache->front_stamps[rank * shards + i], memory_order_relaxed);
    if (stamp < oldest.stamp) oldest = (front_t){stamp, i, rank};
  }
  return oldest;
}

/* Priority is for entries in use. Those of an idle database meet the clock too, only far more
 * rarely. */
static bool has_lapsed(const weir_handles_t *cache, uint64_t high_stamp, uint64_t normal_stamp) {
  const uint64_t now = cache->next_stamp;
  return normal_stamp < now &&
         now - high_stamp > PRIORITY_STAMPS + PRIORITY_ROUNDS * (now - normal_stamp);
}

/* The queue to take from on behalf of `rank`. Its stamp is HANDLE_NO_STAMP if there is none. */
static front_t choose_front(const weir_handles_t *cache, weir_rank_t rank) {
  const uint64_t capacity = cache->capacity_bytes;
  const bool probation_first =
      cache->queued_bytes[WEIR_RANK_PROBATION] > capacity / PROBATION_DIVISOR;
  front_t front = oldest_front(cache, probation_first ? WEIR_RANK_PROBATION : WEIR_RANK_NORMAL);
  if (front.stamp == HANDLE_NO_STAMP) {
    front = oldest_front(cache, probation_first ? WEIR_RANK_NORMAL : WEIR_RANK_PROBATION);
  }
  const front_t high = oldest_front(cache, WEIR_RANK_HIGH);
  const bool over_share =
      (double)cache->queued_bytes[WEIR_RANK_HIGH] > cache->config.high_share * (double)capacity;
  if (high.stamp < front.stamp && (over_share || has_lapsed(cache, high.stamp, front.stamp)))
    front = high;
  for (int next = WEIR_RANK_HIGH; next <= (int)rank && front.stamp == HANDLE_NO_STAMP; next++) {
    front = oldest_front(cache, (weir_rank_t)next);
  }
  return front;
}

/* Evicts the entry at the front of a queue, or gives it another round. */
static void visit(weir_handles_t *cache, handle_shard_t *shard, weir_entry_t *entry, bool spare) {
  weir_handle_shard_dequeue(cache, shard, entry);
  if (entry->pins > 0) return;
  const bool on_probation = entry->rank == WEIR_RANK_PROBATION;
  if (spare && entry->heat > 0) {
    entry->heat--;
    if (on_probation) entry->rank = WEIR_RANK_NORMAL;
    weir_handle_shard_enqueue(cache, shard, entry);
    return;
  }
  if (on_probation) weir_handle_shard_remember(shard, weir_entry_hash(entry->key));
  weir_handle_shard_drop(cache, shard, entry);
}

bool weir_handles_make_room(weir_handles_t *cache, uint64_t bytes, weir_rank_t rank) {
  /* Other threads can reheat entries as fast as this one cools them, so patience is bounded. */
  uint64_t visits = 0;
  while (cache->usage_bytes + bytes > cache->capacity_bytes) {
    const front_t front = choose_front(cache, rank);
    if (front.stamp == HANDLE_NO_STAMP) return false;
    handle_shard_t *shard = &cache->shards[front.shard];
    pthread_mutex_lock(&shard->lock);
    const uint64_t patience =
        ((uint64_t)shard->entry_count + 1) * cache->config.policy.shards * (WEIR_MAX_HEAT + 1) * 2;
    weir_entry_t *entry = shard->queues[front.rank].oldest;
    if (entry != NULL) visit(cache, shard, entry, visits++ < patience);
    pthread_mutex_unlock(&shard->lock);
  }
  return true;
}

bool weir_handles_evict_match(weir_handles_t *cache,
                              bool (*matches)(void *context, const weir_entry_t *entry),
                              void *context) {
  const uint32_t shards = cache->config.policy.shards;
  for (int rank = 0; rank < WEIR_RANKS; rank++) {
    const uint32_t first = oldest_front(cache, (weir_rank_t)rank).shard;
    for (uint32_t i = 0; i < shards; i++) {
      handle_shard_t *shard = handle_shard_of(cache, first + i);
      pthread_mutex_lock(&shard->lock);
      weir_entry_t *entry = shard->queues[rank].oldest;
      while (entry != NULL && (entry->pins > 0 || !matches(context, entry))) entry = entry->newer;
      const bool found = entry != NULL;
      if (found) weir_handle_shard_drop(cache, shard, entry);
      pthread_mutex_unlock(&shard->lock);
      if (found) return true;
    }
  }
  return false;
}
