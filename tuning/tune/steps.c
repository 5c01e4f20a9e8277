#include "tuning/tune/steps.h"

#include <stdlib.h>

typedef struct key_state {
  path_t path;
  bool known;
  uint32_t memtable; /* The flush count, plus 1, when it was last seen there; otherwise 0. */
} key_state_t;

typedef struct seen_key {
  uint32_t lot;
  uint32_t state; /* Its index, plus 1; 0 if the key is not followed. */
} seen_key_t;

stepper_t *stepper_create(trace_file_t *trace, double rate) {
  stepper_t *stepper = allocate(1, sizeof *stepper);
  stepper->trace = trace;
  stepper->limit = limit_of_rate(rate);
  return stepper;
}

void stepper_destroy(stepper_t *stepper) {
  id_map_free(&stepper->keys);
  id_map_free(&stepper->tables);
  free(stepper->seen_keys);
  free(stepper->key_states);
  free(stepper->removed);
  free(stepper);
}

static uint32_t lot_of(const weir_trace_record_t *record) {
  return (uint32_t)(record->id >> 32);
}

/* NULL if the key is not followed. A new key draws `*lot`, and keeps it through compactions, which
 * leave its neighbours the same. */
static key_state_t *state_of(stepper_t *stepper, uint64_t id, uint32_t *lot) {
  const uint32_t known = stepper->keys.count, number = id_map_number(&stepper->keys, id);
  grow_to_hold(&stepper->seen_keys, &stepper->seen_room, number, sizeof(seen_key_t));
  seen_key_t *key = &stepper->seen_keys[number];
  if (number > known) *key = (seen_key_t){*lot, *lot < stepper->limit ? ++stepper->states : 0};
  *lot = key->lot;
  if (key->state == 0) return NULL;
  grow_to_hold(&stepper->key_states, &stepper->state_room, key->state - 1, sizeof(key_state_t));
  return &stepper->key_states[key->state - 1];
}

static bool *removed_flag(stepper_t *stepper, uint32_t table_id) {
  const uint32_t number = id_map_number(&stepper->tables, table_id);
  grow_to_hold(&stepper->removed, &stepper->removed_room, number, sizeof(bool));
  return &stepper->removed[number];
}

static bool is_current(stepper_t *stepper, const path_t *path) {
  for (uint32_t i = 0; i < path->count; i++) {
    if (*removed_flag(stepper, path->tables[i].id)) return false;
  }
  return true;
}

static table_use_t use_of(const weir_trace_record_t *record) {
  if (record->kind == WEIR_TRACE_BLOCK)
    return (table_use_t){.block_id = (uint32_t)record->id, .block_bytes = record->bytes};
  return (table_use_t){.id = (uint32_t)record->id,
                       .bytes = record->bytes,
                       .filter_bytes = record->extra,
                       .flags = record->flags};
}

/* A get that consults more tables than a path holds keeps the first ones and its last. */
static void gather(path_t *path, const weir_trace_record_t *record) {
  if (record->kind == WEIR_TRACE_META) {
    if (path->count < PATH_TABLES) path->count++;
    path->tables[path->count - 1] = use_of(record);
  } else if (path->count > 0) {
    path->tables[path->count - 1].block_id = (uint32_t)record->id;
    path->tables[path->count - 1].block_bytes = record->bytes;
  }
}

static path_t path_of_hit(stepper_t *stepper, key_state_t *state, uint64_t id) {
  if (state->memtable == stepper->flushes + 1) return (path_t){0};
  const bool usable = state->known && state->memtable == 0 && is_current(stepper, &state->path);
  if (usable || stepper->recent_count == 0) return state->path;
  const uint64_t count =
      stepper->recent_count < RECENT_PATHS ? stepper->recent_count : RECENT_PATHS;
  path_t path = stepper->recent[(stepper->recent_count - 1 - id % count) % RECENT_PATHS];
  path.tables[path.count - 1].block_id = (uint32_t)id;
  *state = (key_state_t){path, true, 0};
  return path;
}

/* Returns whether the key is followed. */
static bool finish_get(stepper_t *stepper, const weir_trace_record_t *record, step_t *step) {
  const path_t *path = &stepper->gathered;
  if (path->count > 0 && path->tables[path->count - 1].block_bytes > 0)
    step->lot = stepper->gathered_lot;
  key_state_t *state = state_of(stepper, record->id, &step->lot);
  if (state == NULL) return false;
  step->kind = STEP_GET;
  step->row_bytes = record->bytes + record->extra;
  if ((record->flags & WEIR_TRACE_HIT) != 0) {
    step->path = path_of_hit(stepper, state, record->id);
    return true;
  }
  step->path = *path;
  *state = (key_state_t){*path, true, path->count == 0 ? stepper->flushes + 1 : 0};
  if (path->count > 0) stepper->recent[stepper->recent_count++ % RECENT_PATHS] = *path;
  return true;
}

static void note_write(stepper_t *stepper, const weir_trace_record_t *record) {
  key_state_t *state = state_of(stepper, record->id, &(uint32_t){lot_of(record)});
  if (state != NULL) state->memtable = stepper->flushes + 1;
}

/* Returns whether the record completes a step. */
static bool take(stepper_t *stepper, const weir_trace_record_t *record, step_t *step) {
  if ((record->flags & WEIR_TRACE_IN_GET) != 0) {
    gather(&stepper->gathered, record);
    stepper->gathered_lot = lot_of(record);
    return false;
  }
  step->id = record->id;
  step->lot = lot_of(record);
  step->time_ns = record->time_ns;
  step->flags = record->flags;
  step->path.tables[0] = use_of(record);
  switch ((weir_trace_kind_t)record->kind) {
    case WEIR_TRACE_ROW: {
      const bool followed = finish_get(stepper, record, step);
      stepper->gathered.count = 0;
      return followed;
    }
    case WEIR_TRACE_META:
      /* Thinned by the access, as in the trace. */
      step->kind = STEP_SCAN_TABLE;
      step->lot = (uint32_t)(weir_hash_word(stepper->trace->source->position) >> 32);
      return record->caller != WEIR_CALLER_COMPACTION && step->lot < stepper->limit;
    case WEIR_TRACE_BLOCK:
      step->kind = STEP_SCAN_BLOCK;
      return record->caller != WEIR_CALLER_COMPACTION && step->lot < stepper->limit;
    case WEIR_TRACE_WRITE:
      note_write(stepper, record);
      return false;
    case WEIR_TRACE_REMOVAL:
      step->kind = STEP_REMOVAL;
      return *removed_flag(stepper, (uint32_t)record->id) = true;
    default:
      stepper->flushes += record->kind == WEIR_TRACE_FLUSH;
      return false;
  }
}

bool stepper_next(stepper_t *stepper, step_t *step) {
  weir_trace_record_t record;
  while (trace_file_next(stepper->trace, &record)) {
    if (take(stepper, &record, step)) return true;
  }
  return false;
}
