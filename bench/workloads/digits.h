/* Numbers as text, fast enough for the timed path. */
#ifndef WEIR_BENCH_WORKLOADS_DIGITS_H
#define WEIR_BENCH_WORKLOADS_DIGITS_H

#include <endian.h>
#include <stdint.h>
#include <string.h>

/* Eight digits at once, by splitting the number in halves within one word. Requires a number below
 * 100,000,000. */
static inline void write_eight_digits(uint64_t number, char *digits) {
  uint64_t word = number / 10000 | (number % 10000) << 32;
  uint64_t high = (word * 10486 >> 20) & UINT64_C(0x0000007f0000007f);
  word = high | (word - high * 100) << 16;
  high = (word * 103 >> 10) & UINT64_C(0x000f000f000f000f);
  word = htole64((high | (word - high * 10) << 8) + UINT64_C(0x3030303030303030));
  memcpy(digits, &word, sizeof word);
}

/* The last `count` of those eight. Returns their end. */
static inline char *write_last_digits(uint64_t number, size_t count, char *digits) {
  char all[8];
  write_eight_digits(number, all);
  memcpy(digits, all + sizeof all - count, count);
  return digits + count;
}

/* Eight hexadecimal digits, lowest first. */
static inline void write_hex_digits(uint32_t number, char *digits) {
  uint64_t word = number;
  word = (word | word << 16) & UINT64_C(0x0000ffff0000ffff);
  word = (word | word << 8) & UINT64_C(0x00ff00ff00ff00ff);
  word = (word | word << 4) & UINT64_C(0x0f0f0f0f0f0f0f0f);
  const uint64_t letters =
      (word + UINT64_C(0x0606060606060606)) >> 4 & UINT64_C(0x0101010101010101);
  word = htole64(word + UINT64_C(0x3030303030303030) + letters * ('a' - '0' - 10));
  memcpy(digits, &word, sizeof word);
}

#endif
