/* Seeded randomness that takes no memory. */
#ifndef WEIR_BENCH_RANDOM_H
#define WEIR_BENCH_RANDOM_H

#include <stdint.h>

static inline uint64_t scramble(uint64_t word) {
  word = (word ^ (word >> 33)) * UINT64_C(0xff51afd7ed558ccd);
  word = (word ^ (word >> 33)) * UINT64_C(0xc4ceb9fe1a85ec53);
  return word ^ (word >> 33);
}

/* Any value is a seed. */
typedef struct random {
  uint64_t state;
} random_t;

static inline uint64_t random_word(random_t *random) {
  return scramble(random->state += UINT64_C(0x9e3779b97f4a7c15));
}

/* In [0, 1). */
static inline double random_unit(random_t *random) {
  return (double)(random_word(random) >> 11) * 0x1p-53;
}

/* In [0, count), for a count from 1 to 2^53. */
static inline uint64_t random_below(random_t *random, uint64_t count) {
  return (uint64_t)(random_unit(random) * (double)count);
}

/* A fixed shuffle of [0, count): a bijection on the next power of two, repeated until the result
 * is in range. */
static inline uint64_t permute(uint64_t index, uint64_t count) {
  if (count < 2) return 0;
  const int bits = 64 - __builtin_clzll(count - 1);
  const uint64_t mask = UINT64_MAX >> (64 - bits);
  do {
    for (int round = 0; round < 3; round++) {
      index = (index * UINT64_C(0xd1342543de82ef95) + UINT64_C(0x2545f4914f6cdd1d)) & mask;
      index ^= index >> (bits / 2 + 1);
    }
  } while (index >= count);
  return index;
}

#endif
