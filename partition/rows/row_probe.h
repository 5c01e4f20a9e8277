/* Copies a row out of one shard in the form in which it is stored. Inline, as it is most of a hit.
 */
#ifndef WEIR_PARTITION_ROW_PROBE_H
#define WEIR_PARTITION_ROW_PROBE_H

#include "partition/rows/row_arena.h"
#include "partition/rows/row_shard.h"

/* Most changes take a few hundred nanoseconds. Past this many tries a reader waits for the lock. */
enum { LOCK_FREE_TRIES = 200 };

typedef struct match {
  row_slot_t *slot;
  uint64_t word;
} match_t;

/* Safe on a shard in any state of change: every offset is checked before it is followed. */
static inline __attribute__((always_inline)) weir_row_lookup_t copy_out(
    const row_shard_t *shard, const weir_row_key_t *key, char *buffer, size_t buffer_bytes,
    weir_row_value_t *value, match_t *match) {
  const uint32_t count = shard->slot_count;
  row_slot_t *slots = row_slots(shard);
  const uint32_t tag = row_tag(key->hash);
  uint32_t at = row_home(tag, count);
  for (uint32_t left = count; left > 0; left--, at = row_next(at, count)) {
    const uint64_t word = slot_load(&slots[at]);
    if (word == 0) break;
    if (slot_tag(word) != tag) continue;
    const uint64_t arena_bytes = shard->arena.bytes;
    const uint64_t offset = row_offset(slot_ref(word));
    const uint64_t value_offset = offset + shard->header_bytes + key->bytes;
    if (value_offset > arena_bytes) continue;
    const char *arena = shard->arena.base;
    /* The row's length is in the row. Asking for a usual length now saves a second wait on memory.
     */
    const size_t last = shard->prefetch_bytes;
    for (size_t line = WEIR_CACHE_LINE_BYTES; line < last; line += WEIR_CACHE_LINE_BYTES) {
      __builtin_prefetch(arena + offset + line);
    }
    __builtin_prefetch(arena + offset + last);
    const volatile row_t *row = (const volatile row_t *)(const void *)(arena + offset);
    const uint32_t state = row->state;
    if (row->key_bytes != key->bytes || row->owner != key->owner) continue;
    if (key->bytes > 0 && memcmp(arena + value_offset - key->bytes, key->data, key->bytes) != 0) {
      continue;
    }
    const size_t length = state & ROW_LENGTH_MASK;
    if ((state & ROW_HIDDEN) != 0 || value_offset + length > arena_bytes) break;
    const size_t bytes = length - ((state & ROW_HAS_ORIGIN) != 0 ? sizeof value->origin : 0);
    *value = (weir_row_value_t){buffer,
                                bytes,
                                (state & ROW_ABSENT) != 0,
                                (state & ROW_VERIFIED) != 0,
                                row_origin(state, arena + value_offset + length),
                                row->stamp,
                                row_form(state)};
    if (bytes > buffer_bytes) return WEIR_ROW_NEEDS_ROOM;
    memcpy(buffer, arena + value_offset, bytes);
    *match = (match_t){&slots[at], word};
    return WEIR_ROW_HIT;
  }
  /* A fill will ask the ghost, which can arrive while the database is searched. */
  if (count > 0) __builtin_prefetch((const char *)(slots + count) + row_home(tag, count), 1);
  return WEIR_ROW_MISS;
}

/* A row that is already hot is left alone, so readers of the same rows share no written line. */
static inline void warm(match_t *match) {
  if ((match->word & ROW_HEAT_MASK) == WEIR_MAX_HEAT) return;
  atomic_compare_exchange_weak_explicit(match->slot, &match->word, match->word + 1,
                                        memory_order_relaxed, memory_order_relaxed);
}

typedef enum use { USE_COUNTS, USE_IGNORED } use_t;

static __attribute__((noinline, unused)) weir_row_lookup_t find_locked(
    row_shard_t *shard, const weir_row_key_t *key, char *buffer, size_t buffer_bytes,
    weir_row_value_t *value, use_t use) {
  match_t match;
  pthread_mutex_lock(&shard->lock);
  const weir_row_lookup_t result = copy_out(shard, key, buffer, buffer_bytes, value, &match);
  if (result == WEIR_ROW_HIT && use == USE_COUNTS) {
    if (shard->lru) {
      weir_row_arena_promote(shard, slot_ref(match.word));
    } else {
      warm(&match);
    }
  }
  pthread_mutex_unlock(&shard->lock);
  return result;
}

static inline __attribute__((always_inline)) weir_row_lookup_t row_probe(
    row_shard_t *shard, const weir_row_key_t *key, char *buffer, size_t buffer_bytes,
    weir_row_value_t *value, use_t use) {
  for (int tries = row_has_links(shard) ? 0 : LOCK_FREE_TRIES; tries > 0; tries--) {
    const uint64_t sequence = shard->sequence;
    if (sequence % 2 != 0) continue;
    match_t match;
    SPECULATION_BEGIN();
    const weir_row_lookup_t result = copy_out(shard, key, buffer, buffer_bytes, value, &match);
    SPECULATION_END();
    if (shard->sequence != sequence) continue;
    if (result == WEIR_ROW_HIT && use == USE_COUNTS) warm(&match);
    return result;
  }
  return find_locked(shard, key, buffer, buffer_bytes, value, use);
}

#endif
