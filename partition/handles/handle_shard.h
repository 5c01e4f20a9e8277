/* One shard of a handle cache, private to the handle_*.c files.
 *
 * Each rank has a queue, oldest first. An entry's stamp says when it joined, and every shard
 * publishes the stamp at the front of each queue, so the queues of one rank act as a single one. */
#ifndef WEIR_PARTITION_HANDLE_SHARD_H
#define WEIR_PARTITION_HANDLE_SHARD_H

#include <pthread.h>
#include <stdatomic.h>

#include "partition/handles/handle_types.h"

#define HANDLE_NO_STAMP UINT64_MAX

typedef struct handle_queue {
  weir_entry_t *oldest, *newest;
} handle_queue_t;

/* Guarded by `lock`. */
typedef struct handle_shard {
  _Alignas(WEIR_CACHE_LINE_BYTES) pthread_mutex_t lock;
  weir_entry_t **buckets; /* Followed by the ghost: a byte per bucket, for keys that left lately. */
  uint32_t bucket_count;
  uint32_t entry_count;
  uint64_t pinned_bytes;
  handle_queue_t queues[WEIR_RANKS];
} handle_shard_t;

struct weir_handles {
  weir_handles_config_t config;
  handle_shard_t *shards;
  _Atomic(uint64_t) *front_stamps; /* [rank][shard] */
  _Atomic(uint64_t) capacity_bytes;

  _Alignas(WEIR_CACHE_LINE_BYTES) _Atomic(uint64_t) usage_bytes;
  _Atomic(uint64_t) queued_bytes[WEIR_RANKS];
  _Atomic(uint64_t) next_stamp;
};

static inline handle_shard_t *handle_shard_of(const weir_handles_t *cache, uint64_t hash) {
  return &cache->shards[hash & (cache->config.policy.shards - 1)];
}

/* All but the first require the shard's lock. */
bool weir_handle_shard_init(handle_shard_t *shard);
uint64_t weir_handle_shard_fixed_bytes(void);
weir_entry_t *weir_handle_shard_find(const handle_shard_t *shard, weir_entry_key_t key,
                                     uint64_t hash);
void weir_handle_shard_index(handle_shard_t *shard, weir_entry_t *entry, uint64_t hash);
void weir_handle_shard_enqueue(weir_handles_t *cache, handle_shard_t *shard, weir_entry_t *entry);
void weir_handle_shard_dequeue(weir_handles_t *cache, handle_shard_t *shard, weir_entry_t *entry);
/* Takes the entry out of the cache, and frees it unless it is pinned. */
void weir_handle_shard_drop(weir_handles_t *cache, handle_shard_t *shard, weir_entry_t *entry);
/* Resizes the index if the entry count calls for it, which reorders the chains. */
void weir_handle_shard_fit_index(handle_shard_t *shard);
void weir_handle_shard_remember(handle_shard_t *shard, uint64_t hash);
bool weir_handle_shard_remembers(const handle_shard_t *shard, uint64_t hash);

#endif
