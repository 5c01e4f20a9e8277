#include "leveldb_glue/write_path.h"

#include "leveldb_glue/checker.h"
#include "leveldb_glue/tracing.h"

/* Even a data cache with no capacity is told, since it may get some before the write ends. */
void weir_db_begin_write(weir_db_t *db, weir_bytes_t key) {
  if (!db->caches_rows) return;
  const weir_row_key_t row_key = weir_row_key(db->member.owner, key.data, key.size);
  weir_rows_begin_write(weir_row_cache(db->weir), &row_key);
}

void weir_db_end_write(weir_db_t *db, weir_bytes_t key, const weir_bytes_t *value) {
  const weir_row_key_t row_key = weir_row_key(db->member.owner, key.data, key.size);
  if (weir_tracer_samples(&db->weir->tracer, row_key.hash)) weir_trace_write(db, &row_key, value);
  if (!db->caches_rows) return;
  weir_row_value_t row = {.verified = true};
  if (value != NULL) {
    row.data = value->data;
    row.bytes = value->size;
  }
  weir_rows_end_write(weir_row_cache(db->weir), &row_key, value != NULL ? &row : NULL);
  if (weir_checker_has_room(&db->checker)) weir_checker_note_write(&db->checker, key);
}
