#include "bench/workloads/traced_rows.h"

#include "bench/workloads/digits.h"
#include "bench/workloads/random.h"

enum { STAMP_BYTES = 4 };

/* Highest digit first. */
static void write_half(uint32_t number, char *digits) {
  uint64_t word = 0;
  write_hex_digits(number, (char *)&word);
  word = __builtin_bswap64(word);
  memcpy(digits, &word, sizeof word);
}

size_t traced_key(uint64_t id, size_t wanted_bytes, char *key) {
  write_half((uint32_t)(id >> 32), key);
  write_half((uint32_t)id, key + KEY_DIGITS / 2);
  if (wanted_bytes <= KEY_DIGITS) return KEY_DIGITS;
  const size_t bytes = wanted_bytes < MAX_KEY_BYTES ? wanted_bytes : MAX_KEY_BYTES;
  memset(key + KEY_DIGITS, '.', bytes - KEY_DIGITS);
  return bytes;
}

static uint32_t stamp_of(uint64_t id, size_t bytes) {
  return (uint32_t)scramble(scramble(id) + bytes);
}

void traced_value(const rows_t *rows, uint64_t id, size_t bytes, char *value) {
  const uint32_t stamp = stamp_of(id, bytes);
  memcpy(value, row_text(rows, scramble(id)), bytes);
  memcpy(value, &stamp, bytes < STAMP_BYTES ? bytes : STAMP_BYTES);
}

bool traced_stamp_matches(uint64_t id, const char *value, size_t bytes) {
  const uint32_t stamp = stamp_of(id, bytes);
  return memcmp(value, &stamp, bytes < STAMP_BYTES ? bytes : STAMP_BYTES) == 0;
}
