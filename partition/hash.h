/* Hashing for every cache. Traces store these values, so they are part of the trace format. */
#ifndef WEIR_PARTITION_HASH_H
#define WEIR_PARTITION_HASH_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* A bijection in which every input bit reaches every output bit (the SplitMix64 finalizer). */
static inline uint64_t weir_hash_word(uint64_t word) {
  word = (word ^ (word >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
  word = (word ^ (word >> 27)) * UINT64_C(0x94d049bb133111eb);
  return word ^ (word >> 31);
}

static inline uint64_t weir_hash_absorb(uint64_t state, uint64_t word) {
  state = (state ^ word) * UINT64_C(0x9e3779b97f4a7c15);
  return state ^ (state >> 32);
}

static inline uint64_t weir_hash_bytes(const char *data, size_t bytes, uint64_t seed) {
  uint64_t state = weir_hash_absorb(seed << 32, bytes);
  uint64_t word = 0;
  if (bytes < sizeof word) {
    for (size_t i = 0; i < bytes; i++) word = word << 8 | (uint8_t)data[i];
  } else {
    for (size_t at = 0; at + sizeof word < bytes; at += sizeof word) {
      memcpy(&word, data + at, sizeof word);
      state = weir_hash_absorb(state, word);
    }
    memcpy(&word, data + bytes - sizeof word, sizeof word);
  }
  return weir_hash_word(state ^ word);
}

#endif
