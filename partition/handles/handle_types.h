/* A handle cache's entries and settings. */
#ifndef WEIR_PARTITION_HANDLE_TYPES_H
#define WEIR_PARTITION_HANDLE_TYPES_H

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

static inline uint64_t weir_entry_hash(weir_entry_key_t key) {
  return weir_hash_word(weir_hash_absorb(0, key.file) ^ key.offset);
}

#endif
