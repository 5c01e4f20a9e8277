/* A database's live snapshots with their ticks, by address: see snapshots.h.
 *
 * Each tier is a hash table with four times the buckets of the one before. A snapshot goes into the
 * first tier where its bucket has room. Tiers are added as needed and never move, so nothing takes
 * a lock. */
#ifndef WEIR_GLUE_SNAPSHOTS_STATE_H
#define WEIR_GLUE_SNAPSHOTS_STATE_H

#include <stdatomic.h>
#include <stdint.h>

enum { WEIR_SNAPSHOT_TIERS = 5 };

typedef struct weir_snapshot_slot {
  _Atomic(const void *) snapshot; /* NULL while the slot is free. */
  _Atomic(uint64_t) tick;
} weir_snapshot_slot_t;

typedef struct weir_snapshots {
  _Atomic(weir_snapshot_slot_t *) tiers[WEIR_SNAPSHOT_TIERS];
} weir_snapshots_t;

#endif
