/* A cache of objects that readers pin while they use them: open tables, and blocks.
 *
 * Lookups are sharded but the capacity is not, and victims are chosen across shards by age, so a
 * few large entries never starve in a small shard.
 *
 * With admission on, a new entry waits in a short probation queue and moves on only if it is hit
 * there or comes back soon after leaving (the idea of S3-FIFO). A scan thus churns that queue and
 * nothing else. */
#ifndef WEIR_PARTITION_HANDLE_CACHE_H
#define WEIR_PARTITION_HANDLE_CACHE_H

#include <stddef.h>

#include "partition/handles/file_id.h"
#include "partition/hash.h"
#include "partition/policy.h"

typedef struct weir_handles weir_handles_t;

/* A new entry displaces none of a higher rank that is in use. Only the capacity does that. */
typedef enum weir_rank {
  WEIR_RANK_PROBATION, /* Given by the cache, to new normal entries. */
  WEIR_RANK_NORMAL,
  WEIR_RANK_HIGH, /* Protected up to the high-priority share of the capacity. */
  WEIR_RANK_PINNED,
  WEIR_RANKS
} weir_rank_t;

typedef struct weir_entry_key {
  uint64_t file; /* From weir_file_id(). */
  uint64_t offset;
} weir_entry_key_t;

/* The caller allocates an entry, alone or inside a larger object. */
typedef struct weir_entry {
  /* Set before insertion and constant afterwards. */
  weir_entry_key_t key;
  uint64_t charge_bytes;
  void *value;
  void (*deleter)(void); /* For the dispose function, which knows its real type. */

  /* The cache's own, guarded by the shard's lock. */
  struct weir_entry *chain, *older, *newer;
  uint64_t stamp;
  uint32_t pins;
  uint8_t rank, heat;
  bool indexed; /* Lookups find it. */
  bool queued;  /* It is in its rank's queue. An entry met there while pinned sits out. */
  bool charged; /* It counts towards the usage. */
} weir_entry_t;

typedef struct weir_handles_config {
  weir_cache_policy_t policy;
  double high_share;
  bool strict; /* Pinned entries may not push the usage past the capacity. */
  /* Frees an entry that is neither cached nor pinned. Runs under a shard's lock. */
  void (*dispose)(weir_entry_t *entry);
} weir_handles_config_t;

typedef enum weir_insertion {
  WEIR_INSERT_EVICTING,
  WEIR_INSERT_IF_ROOM /* For background work, which must not displace what readers use. */
} weir_insertion_t;

typedef struct weir_handles_usage {
  uint64_t bytes;
  uint64_t pinned_bytes; /* Includes entries in use that were never cached. */
  uint64_t entries;
} weir_handles_usage_t;

static inline uint64_t weir_entry_hash(weir_entry_key_t key) {
  return weir_hash_word(weir_hash_absorb(0, key.file) ^ key.offset);
}

/* Starts with no capacity. NULL if memory ran out. */
weir_handles_t *weir_handles_create(const weir_handles_config_t *config);
/* Requires that nothing is cached. */
void weir_handles_destroy(weir_handles_t *cache);

/* Returns the entry pinned, or NULL. `peek` does not count as a use. */
weir_entry_t *weir_handles_find(weir_handles_t *cache, weir_entry_key_t key);
weir_entry_t *weir_handles_peek(weir_handles_t *cache, weir_entry_key_t key);

/* Takes over `entry` and pins it. Returns false if it is not cached, because it does not fit or
 * another thread cached the key first. It is then valid all the same until it is released. */
bool weir_handles_insert(weir_handles_t *cache, weir_entry_t *entry, weir_rank_t rank,
                         weir_insertion_t insertion);

void weir_handles_release(weir_handles_t *cache, weir_entry_t *entry);
void weir_handles_erase(weir_handles_t *cache, weir_entry_key_t key);

/* Asks `review` for each cached entry's rank, under its shard's lock. WEIR_RANKS erases the entry
 * and its present rank, which is passed in, leaves it alone. */
typedef weir_rank_t (*weir_review_t)(void *context, weir_entry_t *entry, weir_rank_t rank);
void weir_handles_review(weir_handles_t *cache, weir_review_t review, void *context);

void weir_handles_erase_owner(weir_handles_t *cache, uint16_t owner);

/* Evicts an old, unpinned entry that `matches`. False if there is none. */
bool weir_handles_evict_match(weir_handles_t *cache,
                              bool (*matches)(void *context, const weir_entry_t *entry),
                              void *context);

/* Evicts down to the capacity. Pinned entries past it go as they are released. */
void weir_handles_resize(weir_handles_t *cache, uint64_t capacity_bytes);

uint64_t weir_handles_capacity(const weir_handles_t *cache);
uint64_t weir_handles_bytes(const weir_handles_t *cache);
weir_handles_usage_t weir_handles_usage(weir_handles_t *cache);

/* Memory outside the capacity. */
uint64_t weir_handles_fixed_bytes(const weir_handles_t *cache);

/* The index memory that an entry accounts for; part of its charge. */
enum { WEIR_ENTRY_INDEX_BYTES = 16 };

#endif
