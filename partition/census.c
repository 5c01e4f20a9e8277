#include "partition/census.h"

#include "partition/handles/handle_cache.h"
#include "partition/handles/handle_shard.h"
#include "partition/rows/row_cache.h"
#include "partition/rows/row_shard.h"

/* Indexes are in the order of the hashes, so the first places of each are a fair sample. */
enum { SAMPLED_PLACES = 4096 };

typedef struct census {
  uint64_t seen_bytes, own_bytes;
} census_t;

static void count(census_t *census, uint64_t bytes, bool own) {
  census->seen_bytes += bytes;
  if (own) census->own_bytes += bytes;
}

static uint64_t part_of(uint64_t bytes, census_t census) {
  if (census.seen_bytes == 0) return 0;
  return (uint64_t)((double)census.own_bytes / (double)census.seen_bytes * (double)bytes);
}

uint64_t weir_census_rows(weir_rows_t *rows, uint16_t owner) {
  const uint32_t places = SAMPLED_PLACES / rows->policy.shards;
  census_t census = {0, 0};
  for (uint32_t i = 0; i < rows->policy.shards; i++) {
    row_shard_t *shard = &rows->shards[i];
    pthread_mutex_lock(&shard->lock);
    for (uint32_t at = 0; at < shard->slot_count && at < places; at++) {
      const uint64_t word = slot_load(&row_slots(shard)[at]);
      if (word == 0) continue;
      const row_t *row = row_at(shard, slot_ref(word));
      count(&census, row_span(shard, row) + ROW_SLOT_BYTES, row->owner == owner);
    }
    pthread_mutex_unlock(&shard->lock);
  }
  return part_of(weir_rows_usage(rows).bytes, census);
}

uint64_t weir_census_handles(weir_handles_t *cache, uint16_t owner) {
  const uint32_t places = SAMPLED_PLACES / cache->config.policy.shards;
  census_t census = {0, 0};
  for (uint32_t i = 0; i < cache->config.policy.shards; i++) {
    handle_shard_t *shard = &cache->shards[i];
    pthread_mutex_lock(&shard->lock);
    for (uint32_t at = 0; at < shard->bucket_count && at < places; at++) {
      for (const weir_entry_t *entry = shard->buckets[at]; entry != NULL; entry = entry->chain)
        count(&census, entry->charge_bytes, weir_file_owner(entry->key.file) == owner);
    }
    pthread_mutex_unlock(&shard->lock);
  }
  return part_of(weir_handles_bytes(cache), census);
}
