/* The rows of a benchmark. A row's key and value follow from its number, so any read can be
 * verified and nothing is stored per row. */
#ifndef WEIR_BENCH_ROWS_H
#define WEIR_BENCH_ROWS_H

#include "cli/support/tool.h"

enum { KEY_DIGITS = 16, MAX_KEY_PREFIX_BYTES = 1000, MAX_KEY_BYTES = 1024 + KEY_DIGITS };

typedef struct rows_config {
  uint64_t count;
  size_t key_prefix_bytes;
  size_t value_bytes;
  size_t max_value_bytes; /* If above `value_bytes`, sizes are log-uniform between the two. */
  double compression_ratio;
  bool scatter_inserts; /* Rows numbered past `count` sort among the others, not after them. */
} rows_config_t;

typedef struct rows {
  rows_config_t config;
  char *text; /* Values are cut from this. */
} rows_t;

void rows_init(rows_t *rows, const rows_config_t *config);
void rows_free(rows_t *rows);

/* db_bench's key: the prefix, then 16 decimal digits. `key` has MAX_KEY_BYTES. Returns its size. */
size_t row_key(const rows_t *rows, uint64_t row, char *key);

size_t rows_largest_value(const rows_t *rows);
double rows_mean_value(const rows_t *rows);

/* `value` has room for rows_largest_value(). Returns its size. */
size_t row_value(const rows_t *rows, uint64_t row, char *value);

/* Checks the size and the stamp that opens every value, and every byte of one row in 16: reading
 * the expected bytes of all would take longer than a cache hit. */
bool row_value_matches(const rows_t *rows, uint64_t row, const char *value, size_t bytes);

#endif
