#include "leveldb_glue/tables/checksum.h"

#include <pthread.h>

#include "leveldb_glue/tables/coding.h"

#define POLYNOMIAL UINT32_C(0x82f63b78)
#define MASK_DELTA UINT32_C(0xa282ead8)

static uint32_t remainders[256];

static void find_remainders(void) {
  for (uint32_t byte = 0; byte < 256; byte++) {
    uint32_t remainder = byte;
    for (int bit = 0; bit < 8; bit++) remainder = remainder >> 1 ^ (remainder & 1) * POLYNOMIAL;
    remainders[byte] = remainder;
  }
}

#ifdef __x86_64__
__attribute__((target("sse4.2"))) static uint32_t take_words(weir_cursor_t *cursor, uint64_t crc) {
  const uint8_t *at = cursor->at;
  for (; cursor->end - at >= 8; at += 8) crc = __builtin_ia32_crc32di(crc, weir_load_64(at));
  cursor->at = at;
  return (uint32_t)crc;
}
#endif

uint32_t weir_block_checksum(const void *data, size_t bytes) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  (void)pthread_once(&once, find_remainders);
  weir_cursor_t cursor = weir_cursor_over(data, bytes);
  uint32_t crc = UINT32_MAX;
#ifdef __x86_64__
  if (__builtin_cpu_supports("sse4.2")) crc = take_words(&cursor, crc);
#endif
  for (; cursor.at < cursor.end; cursor.at++)
    crc = crc >> 8 ^ remainders[(crc ^ *cursor.at) & 0xff];
  return (~crc >> 15 | ~crc << 17) + MASK_DELTA;
}
