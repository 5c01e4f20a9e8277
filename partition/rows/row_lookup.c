#include "partition/rows/row_lookup.h"

#include "partition/rows/row_packing.h"
#include "partition/rows/row_pieces.h"
#include "partition/rows/row_probe.h"

/* For a row that was found, but is not simply whole. */
static __attribute__((noinline)) weir_row_lookup_t finish(weir_rows_t *rows,
                                                          const weir_row_key_t *key, char *buffer,
                                                          size_t buffer_bytes,
                                                          weir_row_value_t *value, use_t use) {
  if (value->form == WEIR_ROW_PACKED)
    return weir_row_find_packed(rows, key, buffer, buffer_bytes, value, use == USE_COUNTS);
  if (value->form == WEIR_ROW_HEAD)
    return weir_row_find_pieces(rows, key, buffer, buffer_bytes, value, use == USE_COUNTS);
  if (value->bytes > buffer_bytes) return WEIR_ROW_NEEDS_ROOM;
  if (use == USE_COUNTS) weir_row_pack_aged(rows, key);
  return WEIR_ROW_HIT;
}

static inline __attribute__((always_inline)) weir_row_lookup_t look_up(
    weir_rows_t *rows, const weir_row_key_t *key, char *buffer, size_t buffer_bytes,
    weir_row_value_t *value, use_t use) {
  const weir_row_lookup_t result =
      row_probe(row_shard_of(rows, key->hash), key, buffer, buffer_bytes, value, use);
  if (result == WEIR_ROW_MISS || value->form == WEIR_ROW_WHOLE) return result;
  return finish(rows, key, buffer, buffer_bytes, value, use);
}

weir_row_lookup_t weir_rows_find(weir_rows_t *rows, const weir_row_key_t *key, char *buffer,
                                 size_t buffer_bytes, weir_row_value_t *value) {
  return look_up(rows, key, buffer, buffer_bytes, value, USE_COUNTS);
}

weir_row_lookup_t weir_rows_peek(weir_rows_t *rows, const weir_row_key_t *key, char *buffer,
                                 size_t buffer_bytes, weir_row_value_t *value) {
  return look_up(rows, key, buffer, buffer_bytes, value, USE_IGNORED);
}
