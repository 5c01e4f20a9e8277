/* The numbers of LevelDB's table format, and an entry of an index block. */
#ifndef WEIR_GLUE_CODING_H
#define WEIR_GLUE_CODING_H

#include <endian.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* A key in a table ends in a tag: its sequence number times 256, plus 1 unless it is a deletion. */
enum { WEIR_TAG_BYTES = 8 };

typedef struct weir_cursor {
  const uint8_t *at, *end;
} weir_cursor_t;

/* A separator, which is a user key and its tag, and then the handle of a data block. */
typedef struct weir_index_entry {
  const uint8_t *key;
  uint32_t user_bytes, handle_bytes;
  uint32_t shared_bytes; /* Of the user key, with that of the entry before. */
} weir_index_entry_t;

static inline weir_cursor_t weir_cursor_over(const char *data, size_t bytes) {
  return (weir_cursor_t){(const uint8_t *)data, (const uint8_t *)data + bytes};
}

static inline bool weir_take_number(weir_cursor_t *cursor, uint64_t *number) {
  *number = 0;
  for (int shift = 0; shift < 64 && cursor->at < cursor->end; shift += 7) {
    *number |= (uint64_t)(*cursor->at & 0x7f) << shift;
    if (*cursor->at++ < 0x80) return true;
  }
  return false;
}

static inline uint8_t *weir_put_number(uint8_t *to, uint64_t number) {
  for (; number >= 0x80; number >>= 7) *to++ = (uint8_t)(number | 0x80);
  *to = (uint8_t)number;
  return to + 1;
}

static inline uint32_t weir_load_32(const void *from) {
  uint32_t word;
  memcpy(&word, from, sizeof word);
  return le32toh(word);
}

static inline uint64_t weir_load_64(const void *from) {
  uint64_t word;
  memcpy(&word, from, sizeof word);
  return le64toh(word);
}

static inline uint8_t *weir_put_32(uint8_t *to, size_t number) {
  const uint32_t word = htole32((uint32_t)number);
  return mempcpy(to, &word, sizeof word);
}

static inline uint64_t weir_tag_of(const weir_index_entry_t *entry) {
  return weir_load_64(entry->key + entry->user_bytes);
}

/* The length of two byte strings' common prefix, up to `most_bytes`. It reads up to 7 bytes
 * further, so something must follow both, as a tag follows a user key. */
static inline size_t weir_common_bytes(const uint8_t *first, const uint8_t *second,
                                       size_t most_bytes) {
  for (size_t at = 0; at < most_bytes; at += sizeof(uint64_t)) {
    const uint64_t difference = weir_load_64(first + at) ^ weir_load_64(second + at);
    if (difference == 0) continue;
    at += (size_t)__builtin_ctzll(difference) / 8;
    return at < most_bytes ? at : most_bytes;
  }
  return most_bytes;
}

#endif
