/* The `docs` data set: JSON documents, filed by user. */
#ifndef WEIR_BENCH_WORKLOADS_DOCS_H
#define WEIR_BENCH_WORKLOADS_DOCS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
  DOCS_PER_USER = 20,
  DOCS_MAX_ROWS = 200000000, /* A key has seven digits for the user. */
  DOCS_MEAN_VALUE_BYTES = 325,
  DOCS_MAX_VALUE_BYTES = 512
};

/* These return the size of what they wrote. */
size_t docs_key(uint64_t row, char *key);
size_t docs_value(uint64_t row, char *value);

/* Whether `value` opens with the id that follows from its row and its size. */
bool docs_stamp_matches(uint64_t row, const char *value, size_t bytes);

#endif
