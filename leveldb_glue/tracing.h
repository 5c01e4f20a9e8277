/* What the glue tells the tracer. Call these only while a trace is on.
 *
 * A get is sampled by its key, and brings all its table and block accesses along, so that it can be
 * replayed. Other block accesses are sampled by block. Tables are too few to sample by table, so
 * other accesses to them are thinned evenly. */
#ifndef WEIR_GLUE_TRACING_H
#define WEIR_GLUE_TRACING_H

#include "leveldb_glue/operation.h"
#include "leveldb_glue/tables/table_state.h"

/* Starts to gather a get's accesses, in this thread's tally. False if memory ran out. */
bool weir_trace_begin_get(const weir_operation_t *operation);

void weir_trace_table(weir_operation_t *operation, const weir_table_t *table, uint64_t load_ns);

/* `load_ns` is 0 for a hit. So is `charge_bytes` for a block that was read but not offered. */
void weir_trace_block(weir_operation_t *operation, weir_entry_key_t key, uint64_t charge_bytes,
                      uint64_t load_ns);

/* For a block load that came through the compressed cache. `read_ns` is 0 for a hit there. */
void weir_trace_stored(const weir_operation_t *operation, weir_entry_key_t key,
                       uint64_t block_bytes, uint32_t stored_bytes, uint64_t read_ns);

/* Whether this block's load is to be traced, and so timed. */
bool weir_traces_block(const weir_operation_t *operation, weir_entry_key_t key);

/* Writes a get: with the accesses that `operation` gathered, or alone if that is NULL. */
void weir_trace_row(weir_db_t *db, const weir_operation_t *operation, const weir_row_key_t *key,
                    const weir_row_value_t *row, uint8_t flags, uint64_t cost_ns);

void weir_trace_write(weir_db_t *db, const weir_row_key_t *key, const weir_bytes_t *value);
void weir_trace_event(weir_db_t *db, weir_trace_kind_t kind, uint64_t file_number);

#endif
