/* The data cache's life cycle, and the protocol that orders fills against writes. */
#include "partition/rows/row_cache.h"

#include <stdlib.h>

#include "partition/memory/pages.h"
#include "partition/memory/region.h"
#include "partition/rows/row_arena.h"
#include "partition/rows/row_index.h"
#include "partition/rows/row_shard.h"

/* A stripe is | version: 32 | overlapped: 1 | writers: 31 |, and doubles as the ticket of its keys.
 * Writes that overlap on a stripe may commit in either order, so none of them may supply a row's
 * value: `overlapped` stays set until the last of them has ended. */
#define STRIPE_VERSION (UINT64_C(1) << 32)
#define STRIPE_OVERLAPPED (UINT64_C(1) << 31)
#define STRIPE_WRITERS (STRIPE_OVERLAPPED - 1)

/* Refs must reach every offset of a shard. */
#define MAX_SHARD_BYTES ((uint64_t)(UINT32_MAX - 1) * ROW_ALIGN_BYTES)

enum { MEAN_INDEX_BYTES_PER_ROW = 13, KEY_SEARCH_SLOTS = 256 };

static _Atomic(uint64_t) *stripe_of(row_shard_t *shard, uint64_t hash) {
  return &shard->stripes[(hash >> 16) % ROW_STRIPES];
}

static _Atomic(uint32_t) *stamp_of(row_shard_t *shard, uint64_t hash) {
  return &shard->stamps[stripe_of(shard, hash) - shard->stripes];
}

weir_rows_t *weir_rows_create(const weir_cache_policy_t *policy) {
  weir_rows_t *rows = aligned_alloc(_Alignof(weir_rows_t), sizeof *rows);
  row_shard_t *shards = aligned_alloc(_Alignof(row_shard_t), policy->shards * sizeof *shards);
  if (rows == NULL || shards == NULL) {
    free(rows);
    free(shards);
    return NULL;
  }
  memset(shards, 0, policy->shards * sizeof *shards);
  for (uint32_t i = 0; i < policy->shards; i++) {
    pthread_mutex_init(&shards[i].lock, NULL);
    shards[i].lru = policy->lru;
    shards[i].admission = policy->admission;
    shards[i].probation = WEIR_PROBATION_START;
    shards[i].header_bytes = sizeof(row_t) + (policy->lru ? sizeof(row_links_t) : 0);
  }
  *rows = (weir_rows_t){.policy = *policy, .shards = shards, .clock = ROW_CLOCK_START};
  return rows;
}

void weir_rows_destroy(weir_rows_t *rows) {
  if (rows == NULL) return;
  for (uint32_t i = 0; i < rows->policy.shards; i++) {
    weir_region_destroy(&rows->shards[i].index);
    weir_region_destroy(&rows->shards[i].arena);
    pthread_mutex_destroy(&rows->shards[i].lock);
  }
  free(rows->shards);
  free(rows);
}

uint64_t weir_rows_ticket(const weir_rows_t *rows, const weir_row_key_t *key) {
  return *stripe_of(row_shard_of(rows, key->hash), key->hash);
}

bool weir_rows_ticket_valid(const weir_rows_t *rows, const weir_row_key_t *key, uint64_t ticket) {
  return (ticket & STRIPE_WRITERS) == 0 && ticket == weir_rows_ticket(rows, key);
}

uint64_t weir_rows_snapshot_tick(weir_rows_t *rows) {
  return row_clock_snapshot(&rows->clock);
}

bool weir_rows_predates(const weir_rows_t *rows, const weir_row_value_t *row,
                        uint64_t snapshot_tick) {
  return row_clock_predates(&rows->clock, row->stamp, snapshot_tick);
}

bool weir_rows_unwritten_since(const weir_rows_t *rows, const weir_row_key_t *key,
                               uint64_t snapshot_tick) {
  const uint32_t stamp = *stamp_of(row_shard_of(rows, key->hash), key->hash);
  return row_clock_predates(&rows->clock, stamp, snapshot_tick);
}

/* Gives the key `value`, or no row if that is NULL. `slot` is the key's slot, if it has one. */
static bool store(row_shard_t *shard, row_slot_t *slot, const weir_row_key_t *key,
                  const weir_row_value_t *value, weir_verdict_t verdict) {
  row_t *row = slot != NULL ? row_at(shard, slot_ref(slot_load(slot))) : NULL;
  bool stored = value != NULL && weir_row_arena_can_hold(shard, key->bytes, row_length_of(value));
  row_change_begin(shard);
  if (stored && row != NULL &&
      row_span(shard, row) == row_span_of(shard, key->bytes, row_length_of(value))) {
    weir_row_arena_set_value(shard, row, value);
  } else {
    if (slot != NULL) weir_row_arena_remove(shard, slot);
    stored = stored && weir_row_arena_add(shard, key, value, verdict);
  }
  row_change_end(shard);
  return stored;
}

static weir_row_fill_t fill_locked(weir_rows_t *rows, row_shard_t *shard, const weir_row_key_t *key,
                                   uint64_t ticket, const weir_row_value_t *value) {
  if (!weir_rows_ticket_valid(rows, key, ticket)) return WEIR_ROW_DECLINED;
  if (!weir_row_arena_can_hold(shard, key->bytes, row_length_of(value))) return WEIR_ROW_NO_ROOM;
  row_slot_t *slot = weir_row_index_find(shard, key);
  weir_verdict_t verdict = WEIR_VERDICT_PROVEN;
  if (slot != NULL) {
    const bool was_verified = (row_at(shard, slot_ref(slot_load(slot)))->state & ROW_VERIFIED) != 0;
    if (was_verified || !value->verified) return WEIR_ROW_DECLINED;
  } else {
    verdict = weir_row_arena_judge(shard, key->hash,
                                   row_span_of(shard, key->bytes, row_length_of(value)));
    if (verdict == WEIR_VERDICT_REFUSED) return WEIR_ROW_DECLINED;
  }
  weir_row_value_t stamped = *value;
  stamped.stamp = *stamp_of(shard, key->hash);
  return store(shard, slot, key, &stamped, verdict) ? WEIR_ROW_ADDED : WEIR_ROW_NO_ROOM;
}

weir_row_fill_t weir_rows_fill(weir_rows_t *rows, const weir_row_key_t *key, uint64_t ticket,
                               const weir_row_value_t *value) {
  row_shard_t *shard = row_shard_of(rows, key->hash);
  pthread_mutex_lock(&shard->lock);
  const weir_row_fill_t result = fill_locked(rows, shard, key, ticket, value);
  pthread_mutex_unlock(&shard->lock);
  return result;
}

bool weir_rows_put(weir_rows_t *rows, const weir_row_key_t *key, const weir_row_value_t *value) {
  row_shard_t *shard = row_shard_of(rows, key->hash);
  pthread_mutex_lock(&shard->lock);
  const bool stored =
      store(shard, weir_row_index_find(shard, key), key, value, WEIR_VERDICT_PROVEN);
  pthread_mutex_unlock(&shard->lock);
  return stored;
}

void weir_rows_begin_write(weir_rows_t *rows, const weir_row_key_t *key) {
  row_shard_t *shard = row_shard_of(rows, key->hash);
  _Atomic(uint64_t) *stripe = stripe_of(shard, key->hash);
  pthread_mutex_lock(&shard->lock);
  const uint64_t before = *stripe;
  const uint64_t overlapped = (before & STRIPE_WRITERS) != 0 ? STRIPE_OVERLAPPED : 0;
  atomic_store_explicit(stripe, (before + STRIPE_VERSION + 1) | overlapped, memory_order_release);
  row_slot_t *slot = weir_row_index_find(shard, key);
  if (slot != NULL) {
    row_change_begin(shard);
    row_at(shard, slot_ref(slot_load(slot)))->state |= ROW_HIDDEN;
    row_change_end(shard);
  }
  pthread_mutex_unlock(&shard->lock);
}

static void rewrite(row_shard_t *shard, row_slot_t *slot, const weir_row_key_t *key,
                    const weir_row_value_t *value) {
  const row_t *row = row_at(shard, slot_ref(slot_load(slot)));
  weir_row_value_t written = value != NULL ? *value : (weir_row_value_t){0};
  written.origin = row_origin(row->state, (const char *)row + shard->header_bytes + row->key_bytes +
                                              (row->state & ROW_LENGTH_MASK));
  written.stamp = *stamp_of(shard, key->hash);
  (void)store(shard, slot, key, value != NULL ? &written : NULL, WEIR_VERDICT_PROVEN);
}

void weir_rows_end_write(weir_rows_t *rows, const weir_row_key_t *key,
                         const weir_row_value_t *value) {
  row_shard_t *shard = row_shard_of(rows, key->hash);
  _Atomic(uint64_t) *stripe = stripe_of(shard, key->hash);
  pthread_mutex_lock(&shard->lock);
  /* The clock is read under the lock, so that a stripe's stamps never go back. */
  atomic_store_explicit(stamp_of(shard, key->hash), row_clock_write(&rows->clock),
                        memory_order_release);
  uint64_t after = *stripe - 1;
  row_slot_t *slot = weir_row_index_find(shard, key);
  if (slot != NULL) rewrite(shard, slot, key, (after & STRIPE_OVERLAPPED) != 0 ? NULL : value);
  if ((after & STRIPE_WRITERS) == 0) after &= ~STRIPE_OVERLAPPED;
  atomic_store_explicit(stripe, after, memory_order_release);
  pthread_mutex_unlock(&shard->lock);
}

void weir_rows_erase(weir_rows_t *rows, const weir_row_key_t *key) {
  row_shard_t *shard = row_shard_of(rows, key->hash);
  pthread_mutex_lock(&shard->lock);
  row_slot_t *slot = weir_row_index_find(shard, key);
  if (slot != NULL) (void)store(shard, slot, key, NULL, WEIR_VERDICT_PROVEN);
  pthread_mutex_unlock(&shard->lock);
}

static const row_t *row_in(const row_shard_t *shard, uint32_t position) {
  const uint64_t word = slot_load(&row_slots(shard)[position]);
  return word != 0 ? row_at(shard, slot_ref(word)) : NULL;
}

typedef bool slot_test_t(const row_shard_t *shard, uint64_t word, uint64_t argument);

static void erase_where(weir_rows_t *rows, slot_test_t *matches, uint64_t argument) {
  for (uint32_t i = 0; i < rows->policy.shards; i++) {
    row_shard_t *shard = &rows->shards[i];
    pthread_mutex_lock(&shard->lock);
    row_change_begin(shard);
    for (uint32_t at = 0; at < shard->slot_count; at++) {
      /* A removal can shift another row into this slot. */
      row_slot_t *slot = &row_slots(shard)[at];
      while (slot_load(slot) != 0 && matches(shard, slot_load(slot), argument)) {
        weir_row_arena_remove(shard, slot);
      }
    }
    weir_row_arena_fit(shard);
    row_change_end(shard);
    pthread_mutex_unlock(&shard->lock);
  }
}

static bool is_owned(const row_shard_t *shard, uint64_t word, uint64_t owner) {
  return row_at(shard, slot_ref(word))->owner == owner;
}

static bool may_be_below(const row_shard_t *shard, uint64_t word, uint64_t limit) {
  (void)shard;
  return (uint64_t)slot_tag(word) << (32 - ROW_TAG_BITS) < limit;
}

void weir_rows_erase_owner(weir_rows_t *rows, uint16_t owner) {
  erase_where(rows, is_owned, owner);
}

void weir_rows_erase_below(weir_rows_t *rows, uint64_t limit) {
  erase_where(rows, may_be_below, limit);
}

/* The cursor is | shard: 32 | slot: 32 |. */
bool weir_rows_next_key(weir_rows_t *rows, uint16_t owner, uint64_t *cursor, char *buffer,
                        size_t buffer_bytes, size_t *key_bytes) {
  bool found = false;
  for (uint32_t left = rows->policy.shards; left > 0 && !found; left--) {
    row_shard_t *shard = row_shard_of(rows, *cursor >> 32);
    pthread_mutex_lock(&shard->lock);
    for (int step = 0; step < KEY_SEARCH_SLOTS && !found; step++) {
      if ((uint32_t)*cursor >= shard->slot_count) {
        *cursor = (*cursor | UINT32_MAX) + 1;
        break;
      }
      const row_t *row = row_in(shard, (uint32_t)(*cursor)++);
      if (row == NULL || row->owner != owner || row->key_bytes > buffer_bytes) continue;
      memcpy(buffer, (const char *)row + shard->header_bytes, row->key_bytes);
      *key_bytes = row->key_bytes;
      found = true;
    }
    pthread_mutex_unlock(&shard->lock);
  }
  return found;
}

void weir_rows_resize(weir_rows_t *rows, uint64_t capacity_bytes) {
  uint64_t share = capacity_bytes / rows->policy.shards;
  if (share > MAX_SHARD_BYTES) share = MAX_SHARD_BYTES;
  if (share > SIZE_MAX / 4) share = SIZE_MAX / 4;
  for (uint32_t i = 0; i < rows->policy.shards; i++) {
    row_shard_t *shard = &rows->shards[i];
    pthread_mutex_lock(&shard->lock);
    if (share != shard->capacity_bytes) {
      const bool shrinks = share < shard->capacity_bytes;
      row_change_begin(shard);
      /* Refused address space leaves a smaller cache, not a broken one. */
      const bool reserved = weir_region_reserve(&shard->arena, (size_t)share, shard->top);
      shard->capacity_bytes = reserved ? (size_t)share : shard->arena.bytes;
      if (shrinks) weir_row_arena_fit(shard);
      row_change_end(shard);
    }
    pthread_mutex_unlock(&shard->lock);
  }
}

void weir_rows_shed(weir_rows_t *rows) {
  for (uint32_t i = 0; i < rows->policy.shards; i++) {
    row_shard_t *shard = &rows->shards[i];
    pthread_mutex_lock(&shard->lock);
    weir_region_shed(&shard->arena, shard->top);
    weir_region_shed(&shard->index, (size_t)shard->slot_count * ROW_SLOT_BYTES);
    pthread_mutex_unlock(&shard->lock);
  }
}

weir_rows_usage_t weir_rows_usage(weir_rows_t *rows) {
  weir_rows_usage_t usage = {0, 0};
  for (uint32_t i = 0; i < rows->policy.shards; i++) {
    row_shard_t *shard = &rows->shards[i];
    pthread_mutex_lock(&shard->lock);
    usage.bytes += shard->live_bytes + (uint64_t)shard->slot_count * ROW_SLOT_BYTES;
    usage.rows += shard->row_count;
    pthread_mutex_unlock(&shard->lock);
  }
  return usage;
}

uint64_t weir_rows_charge(const weir_rows_t *rows, size_t key_bytes, size_t value_bytes) {
  return row_span_of(rows->shards, key_bytes, value_bytes) + MEAN_INDEX_BYTES_PER_ROW;
}

uint64_t weir_rows_fixed_bytes(const weir_rows_t *rows) {
  /* A shard's index and arena each end in a page that is half used on average. */
  return sizeof *rows + rows->policy.shards * (sizeof(row_shard_t) + weir_page_bytes());
}
