/* What gets and writes tell the row cache's miss curves. */
#ifndef WEIR_GLUE_ROW_SAMPLES_H
#define WEIR_GLUE_ROW_SAMPLES_H

#include "controller/state.h"

/* `row` is NULL if the key would not be cached at any capacity. */
static inline void weir_sample_row(weir_t *weir, weir_tally_t *tally, const weir_row_key_t *key,
                                   const weir_row_value_t *row, weir_sample_kind_t kind) {
  enum { ROUGH_OVERHEAD_BYTES = 28 }; /* Good enough for the sieve, and spares most gets a call. */
  const uint64_t rough_bytes = row != NULL ? key->bytes + row->bytes + ROUGH_OVERHEAD_BYTES : 0;
  if (!weir_meter_samples(weir->meter, WEIR_DATA, key->hash, rough_bytes)) return;
  const uint64_t bytes =
      row != NULL ? weir_rows_charge(weir_row_cache(weir), key->bytes, row->bytes) : 0;
  weir_sample_t sample = weir_sample_of(key->hash, bytes, WEIR_FROM_GET);
  sample.kind = (uint8_t)kind;
  weir_tally_keep_sample(tally, WEIR_DATA, sample);
}

static inline void weir_sample_get(weir_t *weir, weir_tally_t *tally, const weir_row_key_t *key,
                                   const weir_row_value_t *row, weir_outcome_t outcome) {
  weir_tally_access(tally, WEIR_DATA, WEIR_FROM_GET, outcome == WEIR_HIT_DC);
  weir_sample_row(weir, tally, key, row,
                  outcome == WEIR_MEMTABLE ? WEIR_SAMPLE_MEMTABLE_ACCESS : WEIR_SAMPLE_ACCESS);
}

static inline void weir_sample_write(weir_t *weir, weir_tally_t *tally, const weir_row_key_t *key,
                                     const weir_row_value_t *row, bool cacheable) {
  weir_count(&tally->counts.writes.count, 1);
  weir_sample_row(weir, tally, key, cacheable ? row : NULL,
                  row->absent ? WEIR_SAMPLE_DELETE : WEIR_SAMPLE_WRITE);
}

static inline void weir_sample_flush(weir_t *weir) {
  if (weir->follows_writes)
    weir_meter_queue_sample(weir->meter, WEIR_DATA, (weir_sample_t){.kind = WEIR_SAMPLE_FLUSH});
}

#endif
