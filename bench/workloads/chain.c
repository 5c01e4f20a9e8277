#include "bench/workloads/chain.h"

#include <endian.h>
#include <string.h>

#include "bench/workloads/random.h"

enum { HASH_BYTES = 32, WORD_BYTES = 8 };

/* Writes whole words, so up to seven bytes more. */
static void write_random(random_t random, size_t bytes, char *out) {
  for (size_t at = 0; at < bytes; at += WORD_BYTES) {
    const uint64_t word = htole64(random_word(&random));
    memcpy(out + at, &word, WORD_BYTES);
  }
}

static random_t value_source(uint64_t row) {
  return (random_t){scramble(2 * row + 1)};
}

static size_t value_size(random_t source) {
  return CHAIN_MIN_VALUE_BYTES + source.state % (CHAIN_MAX_VALUE_BYTES - CHAIN_MIN_VALUE_BYTES + 1);
}

size_t chain_key(uint64_t row, char *key) {
  key[0] = 'C';
  write_random((random_t){scramble(2 * row)}, HASH_BYTES, key + 1);
  return 1 + HASH_BYTES;
}

size_t chain_value(uint64_t row, char *value) {
  const random_t source = value_source(row);
  write_random(source, value_size(source), value);
  return value_size(source);
}

bool chain_stamp_matches(uint64_t row, const char *value, size_t bytes) {
  const random_t source = value_source(row);
  char stamp[WORD_BYTES];
  write_random(source, WORD_BYTES, stamp);
  return bytes == value_size(source) && memcmp(value, stamp, WORD_BYTES) == 0;
}
