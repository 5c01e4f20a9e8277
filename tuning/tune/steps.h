/* A trace as steps that can be replayed under any split: each get with the path of its miss.
 *
 * A hit takes the path of its key's last miss. A key that has been written since is in the memtable
 * until the next flush; after that, or once its table is gone, it borrows a recent miss's path.
 *
 * A replay may follow only a part of the keys. It takes or leaves together those that were first
 * found in one block, or that block would lose the reads of its other keys and seem colder. */
#ifndef WEIR_TUNING_STEPS_H
#define WEIR_TUNING_STEPS_H

#include "tuning/input/id_map.h"
#include "tuning/input/weir_trace.h"

enum { PATH_TABLES = 5, RECENT_PATHS = 4096 };

typedef struct table_use {
  uint32_t id, bytes, filter_bytes;
  uint32_t block_id, block_bytes; /* 0 bytes if no block was offered to the cache. */
  uint8_t flags;                  /* The record's. */
} table_use_t;

typedef struct path {
  uint32_t count;
  table_use_t tables[PATH_TABLES];
} path_t;

typedef enum step_kind { STEP_GET, STEP_SCAN_TABLE, STEP_SCAN_BLOCK, STEP_REMOVAL } step_kind_t;

typedef struct step {
  step_kind_t kind;
  uint8_t flags;
  uint32_t row_bytes; /* Key and value. */
  uint32_t lot;       /* A replay follows the steps whose lot is below its limit. */
  uint64_t id, time_ns;
  path_t path; /* For the other kinds, its first element is the subject. */
} step_t;

typedef struct stepper {
  trace_file_t *trace;
  uint64_t limit; /* Only lots below this are followed. */

  id_map_t keys, tables;
  struct seen_key *seen_keys;
  struct key_state *key_states; /* Of the keys that are followed. */
  bool *removed;
  size_t seen_room, state_room, removed_room;
  uint32_t states, flushes;
  path_t gathered;
  uint32_t gathered_lot; /* Of its last block. */
  uint64_t recent_count;
  path_t recent[RECENT_PATHS];
} stepper_t;

/* `rate` is the part of the trace's keys to follow. */
stepper_t *stepper_create(trace_file_t *trace, double rate);
void stepper_destroy(stepper_t *stepper);
bool stepper_next(stepper_t *stepper, step_t *step);

static inline uint64_t limit_of_rate(double rate) {
  return (uint64_t)(rate * 0x1p32);
}

#endif
