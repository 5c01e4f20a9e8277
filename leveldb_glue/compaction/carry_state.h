/* What one database keeps for carrying blocks over; see carry.h. */
#ifndef WEIR_GLUE_CARRY_STATE_H
#define WEIR_GLUE_CARRY_STATE_H

#include <stdatomic.h>

#include "partition/handles/handle_types.h"

typedef struct weir_carry {
  /* The table of the last flush, and how often readers have loaded a block of it. */
  _Atomic(uint64_t) young_file, young_loads;

  /* Only the running job uses these, and LevelDB runs one at a time. */
  uint64_t young_blocks;
  int64_t credit_bytes;
  weir_entry_key_t *replaced; /* The cached blocks that the job has read. */
  size_t replaced_count, replaced_room;
} weir_carry_t;

static inline void weir_carry_note_load(weir_carry_t *carry, uint64_t file) {
  if (file == atomic_load_explicit(&carry->young_file, memory_order_relaxed)) carry->young_loads++;
}

#endif
