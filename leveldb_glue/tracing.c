#include "leveldb_glue/tracing.h"

#include <stdlib.h>

#include "leveldb_glue/tables/levels.h"
#include "leveldb_glue/tables/table.h"

enum { GET_RECORDS = 24 };

typedef struct traced_get {
  uintptr_t token;
  size_t count;
  weir_trace_record_t records[GET_RECORDS];
} traced_get_t;

static WEIR_THREAD_LOCAL uint32_t table_accesses, stored_loads;

bool weir_trace_begin_get(const weir_operation_t *operation) {
  weir_tally_t *tally = operation->tally;
  if (tally->traced_get == NULL) tally->traced_get = malloc(sizeof(traced_get_t));
  traced_get_t *get = tally->traced_get;
  if (get == NULL) return false;
  get->token = operation->token;
  get->count = 0;
  return true;
}

/* NULL if another get has begun on this thread since. */
static traced_get_t *gathered(const weir_operation_t *operation) {
  traced_get_t *get = operation->tally != NULL ? operation->tally->traced_get : NULL;
  return get != NULL && get->token == operation->token ? get : NULL;
}

/* The checker's gets are neither traced nor part of one that is. */
static bool belongs_to_a_get(const weir_operation_t *operation) {
  return operation->is_get && (operation->source == WEIR_FROM_GET || operation->tally == NULL);
}

static void emit(weir_operation_t *operation, weir_trace_record_t record) {
  traced_get_t *get = gathered(operation);
  record.caller = (uint8_t)(operation->is_get          ? WEIR_CALLER_GET
                            : operation->tally != NULL ? WEIR_CALLER_ITERATOR
                                                       : WEIR_CALLER_COMPACTION);
  if (!operation->traced) {
    weir_tracer_write(&operation->db->weir->tracer, &record, 1);
  } else if (get != NULL && get->count + 1 < GET_RECORDS) {
    record.flags |= WEIR_TRACE_IN_GET;
    get->records[get->count++] = record;
  }
}

void weir_trace_table(weir_operation_t *operation, const weir_table_t *table, uint64_t load_ns) {
  const uint64_t thinning = weir_hash_word(++table_accesses);
  if (belongs_to_a_get(operation) ? !operation->traced
                                  : !weir_tracer_samples(&table->db->weir->tracer, thinning))
    return;
  const weir_table_size_t size = weir_table_size(table);
  emit(operation,
       (weir_trace_record_t){.id = weir_entry_hash(table->entry.key),
                             .file = table->entry.key.file,
                             .bytes = weir_narrow(size.lean_bytes),
                             .extra = weir_narrow(size.full_bytes - size.lean_bytes),
                             .cost_ns = weir_narrow(load_ns),
                             .kind = WEIR_TRACE_META,
                             .level = table->level,
                             .flags = (uint8_t)((load_ns == 0 ? WEIR_TRACE_HIT : 0) |
                                                (table->last_level ? WEIR_TRACE_LAST_LEVEL : 0) |
                                                (table->has_filter ? WEIR_TRACE_HAS_FILTER : 0))});
}

/* A table's hash is that of its offset 0, which a block must not share. */
static uint64_t block_hash(weir_entry_key_t key) {
  return weir_entry_hash((weir_entry_key_t){key.file, key.offset + 1});
}

bool weir_traces_block(const weir_operation_t *operation, weir_entry_key_t key) {
  return belongs_to_a_get(operation)
             ? operation->traced
             : weir_tracer_samples(&operation->db->weir->tracer, block_hash(key));
}

void weir_trace_block(weir_operation_t *operation, weir_entry_key_t key, uint64_t charge_bytes,
                      uint64_t load_ns) {
  if (!weir_traces_block(operation, key)) return;
  const weir_place_t place = weir_levels_find(&operation->db->levels, weir_file_number(key.file));
  const int flags = (charge_bytes == 0 ? WEIR_TRACE_NO_FILL
                     : load_ns == 0    ? WEIR_TRACE_HIT
                                       : 0) |
                    (place.last_level ? WEIR_TRACE_LAST_LEVEL : 0);
  emit(operation, (weir_trace_record_t){.id = block_hash(key),
                                        .file = key.file,
                                        .bytes = weir_narrow(charge_bytes),
                                        .extra = weir_narrow(key.offset),
                                        .cost_ns = weir_narrow(load_ns),
                                        .kind = WEIR_TRACE_BLOCK,
                                        .level = place.level,
                                        .flags = (uint8_t)flags});
}

void weir_trace_stored(const weir_operation_t *operation, weir_entry_key_t key,
                       uint64_t block_bytes, uint32_t stored_bytes, uint64_t read_ns) {
  if (!weir_traces_block(operation, key) || stored_loads++ % WEIR_LOADS_PER_STORED_RECORD != 0)
    return;
  weir_trace_record_t record = {
      .id = block_hash(key),
      .file = key.file,
      .bytes = stored_bytes,
      .extra = weir_narrow(block_bytes),
      .cost_ns = weir_narrow(read_ns),
      .kind = WEIR_TRACE_STORED,
      .caller = operation->source == WEIR_FROM_GET ? WEIR_CALLER_GET : WEIR_CALLER_ITERATOR,
      .level = WEIR_TRACE_NO_LEVEL,
      .flags = read_ns == 0 ? WEIR_TRACE_HIT : 0};
  weir_tracer_write(&operation->db->weir->tracer, &record, 1);
}

static weir_trace_record_t record_of_key(const weir_db_t *db, const weir_row_key_t *key,
                                         size_t value_bytes) {
  return (weir_trace_record_t){.id = key->hash,
                               .file = weir_file_id(db->member.owner, 0),
                               .bytes = weir_narrow(value_bytes),
                               .extra = weir_narrow(key->bytes),
                               .level = WEIR_TRACE_NO_LEVEL};
}

void weir_trace_row(weir_db_t *db, const weir_operation_t *operation, const weir_row_key_t *key,
                    const weir_row_value_t *row, uint8_t flags, uint64_t cost_ns) {
  weir_trace_record_t record = record_of_key(db, key, row->bytes);
  record.kind = WEIR_TRACE_ROW;
  record.caller = WEIR_CALLER_GET;
  record.flags = (uint8_t)(flags | (row->absent ? WEIR_TRACE_ABSENT : 0));
  record.cost_ns = weir_narrow(cost_ns);
  traced_get_t *get = operation != NULL ? gathered(operation) : NULL;
  if (get == NULL || get->count == 0) {
    weir_tracer_write(&db->weir->tracer, &record, 1);
    return;
  }
  record.file = get->records[get->count - 1].file;
  record.level = get->records[get->count - 1].level;
  get->records[get->count++] = record;
  weir_tracer_write(&db->weir->tracer, get->records, get->count);
}

void weir_trace_write(weir_db_t *db, const weir_row_key_t *key, const weir_bytes_t *value) {
  weir_trace_record_t record = record_of_key(db, key, value != NULL ? value->size : 0);
  record.kind = WEIR_TRACE_WRITE;
  record.caller = WEIR_CALLER_WRITE;
  record.flags = value == NULL ? WEIR_TRACE_ABSENT : 0;
  weir_tracer_write(&db->weir->tracer, &record, 1);
}

void weir_trace_event(weir_db_t *db, weir_trace_kind_t kind, uint64_t file_number) {
  const weir_entry_key_t key = {weir_file_id(db->member.owner, file_number), 0};
  weir_trace_record_t record = {
      .id = weir_entry_hash(key),
      .file = key.file,
      .kind = (uint8_t)kind,
      .caller = kind == WEIR_TRACE_FLUSH ? WEIR_CALLER_WRITE : WEIR_CALLER_COMPACTION,
      .level = WEIR_TRACE_NO_LEVEL};
  weir_tracer_write(&db->weir->tracer, &record, 1);
}
