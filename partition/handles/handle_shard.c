#include "partition/handles/handle_shard.h"

#include <stdlib.h>

enum { MIN_BUCKETS = 8, BUCKET_BYTES = sizeof(weir_entry_t *) + 1 };

static uint32_t bucket_of(uint64_t hash, uint32_t bucket_count) {
  return (uint32_t)(((hash >> 32) * bucket_count) >> 32);
}

bool weir_handle_shard_init(handle_shard_t *shard) {
  memset(shard, 0, sizeof *shard);
  pthread_mutex_init(&shard->lock, NULL);
  shard->buckets = calloc(MIN_BUCKETS, BUCKET_BYTES);
  shard->bucket_count = MIN_BUCKETS;
  return shard->buckets != NULL;
}

uint64_t weir_handle_shard_fixed_bytes(void) {
  return sizeof(handle_shard_t) + (size_t)MIN_BUCKETS * BUCKET_BYTES;
}

static weir_entry_t **link_to(const handle_shard_t *shard, weir_entry_key_t key, uint64_t hash) {
  weir_entry_t **link = &shard->buckets[bucket_of(hash, shard->bucket_count)];
  while (*link != NULL && ((*link)->key.file != key.file || (*link)->key.offset != key.offset)) {
    link = &(*link)->chain;
  }
  return link;
}

weir_entry_t *weir_handle_shard_find(const handle_shard_t *shard, weir_entry_key_t key,
                                     uint64_t hash) {
  return *link_to(shard, key, hash);
}

static void push(weir_entry_t **buckets, uint32_t count, weir_entry_t *entry, uint64_t hash) {
  weir_entry_t **bucket = &buckets[bucket_of(hash, count)];
  entry->chain = *bucket;
  *bucket = entry;
}

void weir_handle_shard_fit_index(handle_shard_t *shard) {
  const uint32_t count = shard->entry_count + shard->entry_count / 2 + MIN_BUCKETS;
  if (shard->entry_count <= shard->bucket_count && shard->bucket_count <= count + count / 2) return;
  weir_entry_t **buckets = calloc(count, BUCKET_BYTES);
  if (buckets == NULL) return; /* Longer chains still work. */
  for (uint32_t i = 0; i < shard->bucket_count; i++) {
    for (weir_entry_t *entry = shard->buckets[i], *next; entry != NULL; entry = next) {
      next = entry->chain;
      push(buckets, count, entry, weir_entry_hash(entry->key));
    }
  }
  free(shard->buckets);
  shard->buckets = buckets;
  shard->bucket_count = count;
}

void weir_handle_shard_index(handle_shard_t *shard, weir_entry_t *entry, uint64_t hash) {
  push(shard->buckets, shard->bucket_count, entry, hash);
  entry->indexed = true;
  shard->entry_count++;
  weir_handle_shard_fit_index(shard);
}

static void publish_front(weir_handles_t *cache, const handle_shard_t *shard, uint8_t rank) {
  const weir_entry_t *oldest = shard->queues[rank].oldest;
  const size_t at = (size_t)rank * cache->config.policy.shards + (size_t)(shard - cache->shards);
  atomic_store_explicit(&cache->front_stamps[at], oldest != NULL ? oldest->stamp : HANDLE_NO_STAMP,
                        memory_order_relaxed);
}

void weir_handle_shard_enqueue(weir_handles_t *cache, handle_shard_t *shard, weir_entry_t *entry) {
  handle_queue_t *queue = &shard->queues[entry->rank];
  entry->stamp = cache->next_stamp++;
  entry->older = queue->newest;
  entry->newer = NULL;
  entry->queued = true;
  *(queue->newest != NULL ? &queue->newest->newer : &queue->oldest) = entry;
  queue->newest = entry;
  cache->queued_bytes[entry->rank] += entry->charge_bytes;
  if (entry->older == NULL) publish_front(cache, shard, entry->rank);
}

void weir_handle_shard_dequeue(weir_handles_t *cache, handle_shard_t *shard, weir_entry_t *entry) {
  if (!entry->queued) return;
  handle_queue_t *queue = &shard->queues[entry->rank];
  *(entry->older != NULL ? &entry->older->newer : &queue->oldest) = entry->newer;
  *(entry->newer != NULL ? &entry->newer->older : &queue->newest) = entry->older;
  entry->queued = false;
  cache->queued_bytes[entry->rank] -= entry->charge_bytes;
  if (entry->older == NULL) publish_front(cache, shard, entry->rank);
}

void weir_handle_shard_drop(weir_handles_t *cache, handle_shard_t *shard, weir_entry_t *entry) {
  weir_handle_shard_dequeue(cache, shard, entry);
  if (entry->indexed) {
    *link_to(shard, entry->key, weir_entry_hash(entry->key)) = entry->chain;
    entry->indexed = false;
    shard->entry_count--;
  }
  if (entry->pins > 0) return;
  const uint64_t charge_bytes = entry->charged ? entry->charge_bytes : 0;
  cache->config.dispose(entry);
  cache->usage_bytes -= charge_bytes;
}

static uint8_t *print_at(const handle_shard_t *shard, uint64_t hash) {
  return (uint8_t *)(shard->buckets + shard->bucket_count) + bucket_of(hash, shard->bucket_count);
}

static uint8_t print_of(uint64_t hash) {
  return (uint8_t)((hash >> 24 & 0xff) % UINT8_MAX + 1);
}

void weir_handle_shard_remember(handle_shard_t *shard, uint64_t hash) {
  *print_at(shard, hash) = print_of(hash);
}

bool weir_handle_shard_remembers(const handle_shard_t *shard, uint64_t hash) {
  return *print_at(shard, hash) == print_of(hash);
}
