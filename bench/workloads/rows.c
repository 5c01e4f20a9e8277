#include "bench/workloads/rows.h"

#include <endian.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bench/workloads/random.h"

/* The text is longer than a compressor's window, and is made of pieces that each repeat a random
 * run, which is how db_bench's values come to their compression ratio. */
enum { TEXT_BYTES = 1 << 20, PIECE_BYTES = 100, PRINTABLE_CHARACTERS = 95 };
enum { STAMP_BYTES = 4, FULL_CHECK_INTERVAL = 16 };

size_t rows_largest_value(const rows_t *rows) {
  const rows_config_t *config = &rows->config;
  return config->max_value_bytes > config->value_bytes ? config->max_value_bytes
                                                       : config->value_bytes;
}

static double size_spread(const rows_t *rows) {
  return (double)rows_largest_value(rows) / fmax((double)rows->config.value_bytes, 1);
}

double rows_mean_value(const rows_t *rows) {
  const double spread = size_spread(rows), least = (double)rows->config.value_bytes;
  return spread > 1 ? fmax(least, 1) * (spread - 1) / log(spread) : least;
}

void rows_init(rows_t *rows, const rows_config_t *config) {
  rows->config = *config;
  const size_t bytes = TEXT_BYTES + rows_largest_value(rows);
  const size_t run_bytes = (size_t)fmax(PIECE_BYTES * config->compression_ratio, 1);
  random_t random = {301};
  rows->text = allocate(bytes, 1);
  for (size_t at = 0; at < bytes; at++) {
    if (at % PIECE_BYTES >= run_bytes) {
      rows->text[at] = rows->text[at - run_bytes];
    } else {
      rows->text[at] = (char)(' ' + random_below(&random, PRINTABLE_CHARACTERS));
    }
  }
}

void rows_free(rows_t *rows) {
  free(rows->text);
}

/* Eight digits at once, by splitting the number in halves within one word. */
static void write_eight_digits(uint64_t number, char *digits) {
  uint64_t word = number / 10000 | (number % 10000) << 32;
  uint64_t high = (word * 10486 >> 20) & UINT64_C(0x0000007f0000007f);
  word = high | (word - high * 100) << 16;
  high = (word * 103 >> 10) & UINT64_C(0x000f000f000f000f);
  word = htole64((high | (word - high * 10) << 8) + UINT64_C(0x3030303030303030));
  memcpy(digits, &word, sizeof word);
}

static void write_digits(uint64_t number, char *digits) {
  const uint64_t half = 100000000;
  write_eight_digits(number / half % half, digits);
  write_eight_digits(number % half, digits + KEY_DIGITS / 2);
}

size_t row_key(const rows_t *rows, uint64_t row, char *key) {
  const rows_config_t *config = &rows->config;
  size_t bytes = config->key_prefix_bytes;
  if (bytes > 0) memset(key, 'a', bytes);
  if (row >= config->count && config->scatter_inserts && config->count > 0) {
    write_digits(scramble(row) % config->count, key + bytes);
    bytes += KEY_DIGITS;
  }
  write_digits(row, key + bytes);
  return bytes + KEY_DIGITS;
}

static size_t value_size(const rows_t *rows, uint64_t row) {
  const rows_config_t *config = &rows->config;
  if (config->max_value_bytes <= config->value_bytes) return config->value_bytes;
  random_t random = {row};
  return (size_t)(fmax((double)config->value_bytes, 1) *
                  pow(size_spread(rows), random_unit(&random)));
}

static const char *value_text(const rows_t *rows, uint64_t row) {
  return rows->text + row * rows_largest_value(rows) % (TEXT_BYTES - 1);
}

static uint32_t stamp_of(uint64_t row) {
  return ((uint32_t)scramble(row) & 0x3f3f3f3fU) + 0x30303030U;
}

size_t row_value(const rows_t *rows, uint64_t row, char *value) {
  const size_t bytes = value_size(rows, row);
  const uint32_t stamp = stamp_of(row);
  memcpy(value, value_text(rows, row), bytes);
  if (bytes >= STAMP_BYTES) memcpy(value, &stamp, STAMP_BYTES);
  return bytes;
}

bool row_value_matches(const rows_t *rows, uint64_t row, const char *value, size_t bytes) {
  if (bytes != value_size(rows, row)) return false;
  if (bytes < STAMP_BYTES) return bytes == 0 || memcmp(value, value_text(rows, row), bytes) == 0;
  const uint32_t stamp = stamp_of(row);
  if (memcmp(value, &stamp, STAMP_BYTES) != 0) return false;
  return stamp % FULL_CHECK_INTERVAL != 0 ||
         memcmp(value + STAMP_BYTES, value_text(rows, row) + STAMP_BYTES, bytes - STAMP_BYTES) == 0;
}
