/* One shard of the data cache, private to the row_*.c files.
 *
 *   index   | slot | slot | ... | ghost bytes |      open addressing, linear probing
 *              |
 *   arena   | row | row |   gap   | row | dead | row |         free          |
 *           0         gap_start  hand               top                    limit
 *
 * Rows lie end to end, so no mix of sizes fragments the arena and a shrink can return whole pages.
 * The hand sweeps it: dead and evicted rows join the gap, survivors slide down across it, and new
 * rows go into it. probation.h says which are evicted, and what the ghost and the cooling hand do.
 *
 * Readers take no lock. They copy what they need and then check that `sequence`, which is odd
 * while a writer changes the shard, has not moved. */
#ifndef WEIR_PARTITION_ROW_SHARD_H
#define WEIR_PARTITION_ROW_SHARD_H

#include <pthread.h>

#include "partition/memory/region.h"
#include "partition/packing/packer.h"
#include "partition/rows/probation.h"
#include "partition/rows/row_clock.h"
#include "partition/rows/row_types.h"
#include "partition/rows/speculation.h"

/* Followed by the LRU links if the shard has them, then the key, then the value, then any origin.
 */
typedef struct row {
  uint32_t
      state; /* ROW_* flags over the length of the last two, or over the whole span once dead. */
  uint32_t stamp;
  uint16_t key_bytes;
  uint16_t owner;
} row_t;

typedef struct row_links {
  uint32_t older;
  uint32_t newer;
} row_links_t;

#define ROW_DEAD (UINT32_C(1) << 31)
#define ROW_HIDDEN (UINT32_C(1) << 30)
#define ROW_ABSENT (UINT32_C(1) << 29)
#define ROW_VERIFIED (UINT32_C(1) << 28)
#define ROW_HAS_ORIGIN (UINT32_C(1) << 27)
#define ROW_STANDING_SHIFT 25
#define ROW_STANDING_MASK (UINT32_C(3) << ROW_STANDING_SHIFT) /* A weir_standing_t. */
#define ROW_FORM_UNIT (UINT32_C(1) << 22)
#define ROW_FORM_MASK (7 * ROW_FORM_UNIT) /* A weir_row_form_t. */
#define ROW_LENGTH_MASK (ROW_FORM_UNIT - 1)

/* A slot is | ref: 32 | tag: 30 | heat: 2 |, or 0 when empty. Heat lives here and not in the row
 * because a reader can raise it with a compare-and-swap that is harmless if the row has moved. */
typedef _Atomic(uint64_t) row_slot_t;
/* Atomic, since that compare-and-swap can land in the ghost once the index has shrunk. */
typedef _Atomic(uint8_t) row_print_t;

enum {
  ROW_ALIGN_BYTES = 4,
  ROW_HEAT_BITS = 2,
  ROW_HEAT_MASK = (1 << ROW_HEAT_BITS) - 1,
  ROW_TAG_BITS = 32 - ROW_HEAT_BITS,
  ROW_SLOT_BYTES = sizeof(row_slot_t) + sizeof(row_print_t),
  ROW_STRIPES = 128
};
_Static_assert((int)WEIR_MAX_HEAT <= (int)ROW_HEAT_MASK, "heat must fit its bits");

/* The writes to a group of keys: see row_cache.c. Changed under the shard's lock. */
typedef struct row_stripe {
  _Atomic(uint64_t) ticket;
  _Atomic(uint32_t) stamp;    /* Of the last write that ended. */
  uint16_t begun, overlapped; /* A bit for each sixteenth of the keys. */
} row_stripe_t;

typedef struct row_shard {
  /* Written under the lock, read without it. */
  _Alignas(WEIR_CACHE_LINE_BYTES) _Atomic(uint64_t) sequence;
  _Atomic(uint32_t) slot_count;
  uint16_t header_bytes;
  _Atomic(uint16_t) prefetch_bytes; /* The mean span, up to a limit. */
  weir_region_t index;
  weir_region_t arena;

  /* Guarded by the lock. */
  _Alignas(WEIR_CACHE_LINE_BYTES) pthread_mutex_t lock;
  bool lru;
  weir_cache_admission_t admission;
  bool ages_rows; /* While rows are packed. */
  uint32_t row_count;
  uint32_t oldest, newest; /* Refs, under LRU. */
  size_t capacity_bytes;   /* For the index and the arena together. */
  size_t live_bytes, unproven_bytes;
  size_t gap_start, hand, top;
  size_t cooling_hand; /* At the start of a row, of the gap or of the free space. */
  weir_probation_t probation;

  _Alignas(WEIR_CACHE_LINE_BYTES) row_stripe_t stripes[ROW_STRIPES];
} row_shard_t;

struct weir_rows {
  weir_cache_policy_t policy;
  row_shard_t *shards;
  struct { /* On a line of its own, since every get reads the rest. */
    _Alignas(WEIR_CACHE_LINE_BYTES) row_clock_t clock;
    _Atomic(uint64_t) pieced_values; /* So far. */
    uint64_t capacity_bytes;         /* The codec's included. */
    _Atomic(uint64_t) codec_bytes;
    _Atomic(uint64_t) repacked; /* | shard: 32 | slot: 32 |, since packing began. */
    weir_packer_t packer;
  };
};

/* A ref names an arena offset in 32 bits and is never 0. */
static inline uint32_t row_ref(size_t offset) {
  return (uint32_t)(offset / ROW_ALIGN_BYTES + 1);
}

static inline size_t row_offset(uint32_t ref) {
  return (size_t)(ref - 1) * ROW_ALIGN_BYTES;
}

static inline row_t *row_at(const row_shard_t *shard, uint32_t ref) {
  return (row_t *)(void *)(shard->arena.base + row_offset(ref));
}

static inline size_t row_span_of(const row_shard_t *shard, size_t key_bytes, size_t value_bytes) {
  const size_t bytes = shard->header_bytes + key_bytes + value_bytes;
  return (bytes + ROW_ALIGN_BYTES - 1) / ROW_ALIGN_BYTES * ROW_ALIGN_BYTES;
}

static inline bool row_has_probation(const row_shard_t *shard) {
  return shard->admission == WEIR_ADMITS_ON_PROBATION && !shard->lru;
}

static inline bool row_has_links(const row_shard_t *shard) {
  return shard->header_bytes != sizeof(row_t);
}

static inline weir_row_form_t row_form(uint32_t state) {
  return (weir_row_form_t)((state & ROW_FORM_MASK) / ROW_FORM_UNIT);
}

static inline void row_set_form(row_t *row, weir_row_form_t form) {
  row->state = (row->state & ~ROW_FORM_MASK) | (uint32_t)form * ROW_FORM_UNIT;
}

static inline size_t row_length_of(const weir_row_value_t *value) {
  return value->bytes + (value->origin != 0 ? sizeof value->origin : 0);
}

/* `end` is where the row's length ends. Without a branch, since few rows have an origin. */
static inline uint32_t row_origin(uint32_t state, const char *end) {
  uint32_t origin;
  memcpy(&origin, end - sizeof origin, sizeof origin);
  return origin & -(uint32_t)((state & ROW_HAS_ORIGIN) != 0);
}

/* The value as it is stored. Requires the lock, and lasts until the shard changes. */
static inline weir_row_value_t row_value(const row_shard_t *shard, const row_t *row) {
  const uint32_t state = row->state;
  const char *data = (const char *)row + shard->header_bytes + row->key_bytes;
  const size_t length = state & ROW_LENGTH_MASK;
  return (weir_row_value_t){data,
                            length - ((state & ROW_HAS_ORIGIN) != 0 ? sizeof(uint32_t) : 0),
                            (state & ROW_ABSENT) != 0,
                            (state & ROW_VERIFIED) != 0,
                            row_origin(state, data + length),
                            row->stamp,
                            row_form(state)};
}

static inline size_t row_span(const row_shard_t *shard, const row_t *row) {
  const size_t length = row->state & ROW_LENGTH_MASK;
  return (row->state & ROW_DEAD) != 0 ? length : row_span_of(shard, row->key_bytes, length);
}

static inline weir_standing_t row_standing(const row_t *row) {
  return (weir_standing_t)((row->state & ROW_STANDING_MASK) >> ROW_STANDING_SHIFT);
}

/* A hash is used as | tag: 30 | unused | stripe: 8 | shard: 16 |. */
static inline row_shard_t *row_shard_of(const weir_rows_t *rows, uint64_t hash) {
  return &rows->shards[hash & (rows->policy.shards - 1)];
}

static inline uint32_t row_tag(uint64_t hash) {
  return (uint32_t)(hash >> (64 - ROW_TAG_BITS));
}

/* A piece's tag differs from that of a caller's key with the same bytes, so the two never match. */
#define ROW_PIECE_HASH_FLIP (UINT64_C(1) << 63)

/* A row has no room for its hash. */
static inline uint64_t row_hash(const row_shard_t *shard, const row_t *row) {
  return weir_row_key(row->owner, (const char *)row + shard->header_bytes, row->key_bytes).hash ^
         (row_form(row->state) == WEIR_ROW_PIECE ? ROW_PIECE_HASH_FLIP : 0);
}

static inline uint32_t row_home(uint32_t tag, uint32_t slot_count) {
  return (uint32_t)(((uint64_t)tag * slot_count) >> ROW_TAG_BITS);
}

static inline uint32_t row_next(uint32_t position, uint32_t slot_count) {
  return position + 1 == slot_count ? 0 : position + 1;
}

static inline row_slot_t *row_slots(const row_shard_t *shard) {
  return (row_slot_t *)(void *)shard->index.base;
}

static inline uint64_t slot_load(row_slot_t *slot) {
  return atomic_load_explicit(slot, memory_order_relaxed);
}

static inline void slot_store(row_slot_t *slot, uint64_t word) {
  atomic_store_explicit(slot, word, memory_order_relaxed);
}

static inline uint32_t slot_ref(uint64_t word) {
  return (uint32_t)(word >> 32);
}

static inline uint32_t slot_tag(uint64_t word) {
  return (uint32_t)word >> ROW_HEAT_BITS;
}

/* Brackets a change that readers must not see half done. Requires the lock. */
static inline void row_change_begin(row_shard_t *shard) {
  atomic_store_explicit(&shard->sequence, shard->sequence + 1, memory_order_relaxed);
  SPECULATION_INVALIDATE();
}

static inline void row_change_end(row_shard_t *shard) {
  atomic_store_explicit(&shard->sequence, shard->sequence + 1, memory_order_release);
}

#endif
