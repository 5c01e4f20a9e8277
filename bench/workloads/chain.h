/* The `chain` data set: hashed keys and random values, like a blockchain's unspent outputs. */
#ifndef WEIR_BENCH_WORKLOADS_CHAIN_H
#define WEIR_BENCH_WORKLOADS_CHAIN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { CHAIN_MIN_VALUE_BYTES = 40, CHAIN_MAX_VALUE_BYTES = 120 };

/* These return the size of what they wrote. `value` has room for the largest. */
size_t chain_key(uint64_t row, char *key);
size_t chain_value(uint64_t row, char *value);

/* Whether `value` has the row's size and first eight bytes. */
bool chain_stamp_matches(uint64_t row, const char *value, size_t bytes);

#endif
