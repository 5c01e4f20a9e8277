/* The rows of a replayed trace, which has ids and sizes but neither keys nor values. */
#ifndef WEIR_BENCH_WORKLOADS_TRACED_ROWS_H
#define WEIR_BENCH_WORKLOADS_TRACED_ROWS_H

#include "bench/workloads/rows.h"

/* The id in 16 hexadecimal digits, which keeps the order of ids, padded to `wanted_bytes`. `key`
 * has MAX_KEY_BYTES. Returns its size. */
size_t traced_key(uint64_t id, size_t wanted_bytes, char *key);

/* `rows` are plain ones whose largest value has at least `bytes`. */
void traced_value(const rows_t *rows, uint64_t id, size_t bytes, char *value);

/* Whether `value` opens with the stamp that follows from its id and its size. */
bool traced_stamp_matches(uint64_t id, const char *value, size_t bytes);

#endif
