/* Which keys a miss curve follows.
 *
 * Every key has the same small chance, except that a large entry's is in proportion to its size, up
 * to certainty. Otherwise a few values that fill the budget would most likely all be missed. */
#ifndef WEIR_MODEL_SIEVE_H
#define WEIR_MODEL_SIEVE_H

#include <stdbool.h>
#include <stdint.h>

/* Chances, out of UINT32_MAX. */
typedef struct weir_sieve {
  uint32_t least, per_byte;
} weir_sieve_t;

/* `bytes` is what the entry would be charged. */
static inline bool weir_sieve_passes(weir_sieve_t sieve, uint64_t hash, uint32_t bytes) {
  return hash >> 32 <= sieve.least || hash >> 32 < (uint64_t)bytes * sieve.per_byte;
}

#endif
