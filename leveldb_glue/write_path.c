#include "leveldb_glue/write_path.h"

#include "leveldb_glue/checker.h"
#include "leveldb_glue/row_samples.h"
#include "leveldb_glue/tables/compressed_cache.h"
#include "leveldb_glue/tracing.h"

/* Even a data cache with no capacity is told, since it may get some before the write ends. */
void weir_db_begin_write(weir_db_t *db, weir_bytes_t key) {
  if (!db->caches_rows) return;
  const weir_row_key_t row_key = weir_row_key(db->member.owner, key.data, key.size);
  weir_rows_begin_write(weir_row_cache(db->weir), &row_key);
}

static void admit(weir_db_t *db, weir_tally_t *tally, const weir_row_key_t *key,
                  weir_row_value_t *row) {
  weir_t *weir = db->weir;
  const uint64_t start_ns = weir_tally_should_time(tally) ? weir_now_ns() : 0;
  /* It will be in a block soon, and is taken to have that to itself. */
  if (db->io != WEIR_IO_DEFAULT)
    row->origin = weir_origin_of(weir_hash_word(key->hash), row->bytes);
  const weir_row_fill_t result = weir_rows_end_admitted_write(weir_row_cache(weir), key, row);
  if (result != WEIR_ROW_DECLINED)
    weir_count_add(&tally->counts.flows[WEIR_DATA], result == WEIR_ROW_ADDED,
                   key->bytes + row->bytes);
  if (start_ns != 0)
    weir_count_time(&tally->counts.writes,
                    weir_meter_interval(weir->meter, start_ns, weir_now_ns()));
  /* So that windows close, and admitting stops, if the gets do. */
  weir_tally_other(tally);
}

/* `row` is NULL if the write failed. */
static void end_row(weir_db_t *db, const weir_row_key_t *key, weir_row_value_t *row) {
  weir_t *weir = db->weir;
  const bool follows =
      row != NULL && atomic_load_explicit(&weir->follows_writes, memory_order_relaxed);
  weir_tally_t *tally = follows ? weir_meter_tally(weir->meter) : NULL;
  const bool cacheable = tally != NULL && (!row->absent || weir->options.absent_keys);
  if (tally != NULL) weir_sample_write(weir, tally, key, row, cacheable);
  if (cacheable && atomic_load_explicit(&weir->admits_writes, memory_order_relaxed)) {
    admit(db, tally, key, row);
  } else {
    weir_rows_end_write(weir_row_cache(weir), key, row != NULL && !row->absent ? row : NULL);
  }
}

void weir_db_end_write(weir_db_t *db, weir_bytes_t key, const weir_bytes_t *value, bool written) {
  const weir_row_key_t row_key = weir_row_key(db->member.owner, key.data, key.size);
  if (weir_tracer_samples(&db->weir->tracer, row_key.hash))
    weir_trace_write(db, &row_key, written ? value : NULL);
  if (!db->caches_rows) return;
  weir_row_value_t row = {.absent = value == NULL, .verified = true};
  if (value != NULL) {
    row.data = value->data;
    row.bytes = value->size;
  }
  end_row(db, &row_key, written ? &row : NULL);
  if (weir_checker_has_room(&db->checker)) weir_checker_note_write(&db->checker, key);
}
