/* The data cache's hit path. */
#ifndef WEIR_PARTITION_ROW_LOOKUP_H
#define WEIR_PARTITION_ROW_LOOKUP_H

#include "partition/rows/row_types.h"

/* Copies the value into `buffer` and describes it in `value`. */
weir_row_lookup_t weir_rows_find(weir_rows_t *rows, const weir_row_key_t *key, char *buffer,
                                 size_t buffer_bytes, weir_row_value_t *value);

/* The same, without counting as a use of the row. */
weir_row_lookup_t weir_rows_peek(weir_rows_t *rows, const weir_row_key_t *key, char *buffer,
                                 size_t buffer_bytes, weir_row_value_t *value);

#endif
