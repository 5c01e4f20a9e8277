/* The data cache's hit path. */
#ifndef WEIR_PARTITION_ROW_LOOKUP_H
#define WEIR_PARTITION_ROW_LOOKUP_H

#include "partition/rows/row_types.h"

typedef enum weir_row_lookup {
  WEIR_ROW_MISS,
  WEIR_ROW_HIT,
  WEIR_ROW_NEEDS_ROOM /* Cached, but `value->bytes` exceeds the buffer. */
} weir_row_lookup_t;

/* Copies the value into `buffer` and describes it in `value`. */
weir_row_lookup_t weir_rows_find(weir_rows_t *rows, const weir_row_key_t *key, char *buffer,
                                 size_t buffer_bytes, weir_row_value_t *value);

/* The same, without counting as a use of the row. */
weir_row_lookup_t weir_rows_peek(weir_rows_t *rows, const weir_row_key_t *key, char *buffer,
                                 size_t buffer_bytes, weir_row_value_t *value);

#endif
