#include "leveldb_glue/snapshots.h"

#include <stdlib.h>

#include "leveldb_glue/database_state.h"
#include "partition/hash.h"

enum { BUCKET_SLOTS = 4, FIRST_TIER_BUCKETS = 16 };
#define BUCKET_BYTES (BUCKET_SLOTS * sizeof(weir_snapshot_slot_t))

static size_t buckets_in(int tier) {
  return (size_t)FIRST_TIER_BUCKETS << 2 * tier;
}

/* NULL if the tier does not exist. */
static weir_snapshot_slot_t *bucket_of(const weir_db_t *db, int tier, const void *snapshot) {
  weir_snapshot_slot_t *slots = db->snapshots.tiers[tier];
  const size_t bucket = weir_hash_word((uintptr_t)snapshot) & (buckets_in(tier) - 1);
  return slots != NULL ? slots + bucket * BUCKET_SLOTS : NULL;
}

/* False if memory ran out. */
static bool add_tier(weir_db_t *db, int tier) {
  const size_t bytes = buckets_in(tier) * BUCKET_BYTES;
  weir_snapshot_slot_t *slots = aligned_alloc(BUCKET_BYTES, bytes), *none = NULL;
  if (slots == NULL) return false;
  memset(slots, 0, bytes);
  if (atomic_compare_exchange_strong(&db->snapshots.tiers[tier], &none, slots)) {
    db->weir->gauges.bookkeeping_bytes += bytes;
  } else {
    free(slots);
  }
  return true;
}

void weir_snapshots_add(weir_db_t *db, const void *snapshot, uint64_t tick) {
  for (int tier = 0; tier < WEIR_SNAPSHOT_TIERS; tier++) {
    if (db->snapshots.tiers[tier] == NULL && !add_tier(db, tier)) return;
    weir_snapshot_slot_t *bucket = bucket_of(db, tier, snapshot);
    for (weir_snapshot_slot_t *slot = bucket; slot < bucket + BUCKET_SLOTS; slot++) {
      const void *none = NULL;
      if (slot->snapshot != NULL ||
          !atomic_compare_exchange_strong(&slot->snapshot, &none, snapshot))
        continue;
      /* Nobody can ask for the tick until the program has been given the snapshot. */
      atomic_store_explicit(&slot->tick, tick, memory_order_relaxed);
      return;
    }
  }
}

static weir_snapshot_slot_t *find(const weir_db_t *db, const void *snapshot) {
  for (int tier = 0; tier < WEIR_SNAPSHOT_TIERS; tier++) {
    weir_snapshot_slot_t *bucket = bucket_of(db, tier, snapshot);
    if (bucket == NULL) break;
    for (weir_snapshot_slot_t *slot = bucket; slot < bucket + BUCKET_SLOTS; slot++) {
      if (slot->snapshot == snapshot) return slot;
    }
  }
  return NULL;
}

uint64_t weir_snapshots_tick_of(const weir_db_t *db, const void *snapshot) {
  const weir_snapshot_slot_t *slot = find(db, snapshot);
  return slot != NULL ? slot->tick : 0;
}

void weir_snapshots_remove(weir_db_t *db, const void *snapshot) {
  weir_snapshot_slot_t *slot = find(db, snapshot);
  if (slot != NULL) atomic_store_explicit(&slot->snapshot, NULL, memory_order_release);
}

void weir_snapshots_destroy(weir_db_t *db) {
  for (int tier = 0; tier < WEIR_SNAPSHOT_TIERS && db->snapshots.tiers[tier] != NULL; tier++) {
    free(db->snapshots.tiers[tier]);
    db->weir->gauges.bookkeeping_bytes -= buckets_in(tier) * BUCKET_BYTES;
  }
}
