/* Rows sampled from someone's database: their keys in order, and enough to check their values. */
#ifndef WEIR_BENCH_WORKLOADS_SAMPLE_H
#define WEIR_BENCH_WORKLOADS_SAMPLE_H

#include "cli/support/tool.h"

enum { SAMPLE_HEAD_BYTES = 8 };

typedef struct sampled_row {
  uint32_t key_end; /* In `keys`, where the next row's key starts. */
  uint32_t value_bytes;
  char head[SAMPLE_HEAD_BYTES]; /* Of the value. */
} sampled_row_t;

/* It lies in memory that is shared with child processes, so that one of them can fill it. */
typedef struct sample {
  uint64_t count;
  size_t largest_value_bytes;
  uint64_t key_bytes, value_bytes; /* Of all its rows. */
  sampled_row_t *rows;
  char *keys;
  size_t room_bytes; /* For rows and keys together. */
} sample_t;

/* `room_bytes` is below 4 GiB. Only what is used takes memory. */
sample_t *sample_create(size_t room_bytes);
void sample_free(sample_t *sample);

/* False if there is no room. */
bool sample_add(sample_t *sample, const char *key, size_t key_bytes, const char *value,
                size_t bytes);

size_t sample_key(const sample_t *sample, uint64_t row, char *key);

/* Whether `value` has the row's size and first bytes. */
bool sample_stamp_matches(const sample_t *sample, uint64_t row, const char *value, size_t bytes);

#endif
