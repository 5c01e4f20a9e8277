#include "leveldb_glue/tables/key_order.h"

#include "leveldb_glue/tables/key_code.h"

static inline int order_of(uint64_t first, uint64_t second) {
  return (first > second) - (first < second);
}

/* Newer keys come first. `sought` ends where its tag begins. */
static inline int order_tags(uint64_t tag, weir_cursor_t sought) {
  return order_of(weir_load_64(sought.end), tag);
}

static inline size_t bytes_left(weir_cursor_t cursor) {
  return (size_t)(cursor.end - cursor.at);
}

/* Only a damaged block has a key that is shorter than a tag. */
static inline int order_keys(const uint8_t *key, size_t key_bytes, weir_cursor_t sought) {
  if (key_bytes < WEIR_TAG_BYTES) return -1;
  const size_t bytes = key_bytes - WEIR_TAG_BYTES, sought_bytes = bytes_left(sought);
  const size_t most = bytes < sought_bytes ? bytes : sought_bytes;
  const size_t same = weir_common_bytes(key, sought.at, most);
  if (same < most) return key[same] - sought.at[same];
  return bytes != sought_bytes ? order_of(bytes, sought_bytes)
                               : order_tags(weir_load_64(key + bytes), sought);
}

static uint64_t tag_of_word(const weir_key_code_t *code, const uint8_t *stored, size_t length) {
  if (code->tag_bytes == 0) {
    const size_t bit = length < WEIR_MOST_COLUMNS ? length : WEIR_MOST_COLUMNS;
    return (code->made_up_lengths >> bit & 1) != 0 ? WEIR_MADE_UP_TAG : code->base_tag;
  }
  uint64_t distance = 0;
  for (size_t i = 0; i < code->tag_bytes; i++) distance |= (uint64_t)stored[i] << (8 * i);
  return distance == 0 ? WEIR_MADE_UP_TAG
                       : weir_tag_at_rank(weir_tag_rank(code->base_tag) - distance + 1);
}

/* `word` lies between the marker and the tag. It is decoded only as far as it agrees. */
static __attribute__((noinline)) int order_word(const weir_key_code_t *code, weir_cursor_t word,
                                                weir_cursor_t sought) {
  const size_t most =
      code->prefix_bytes < bytes_left(sought) ? code->prefix_bytes : bytes_left(sought);
  const size_t same = weir_common_bytes(code->prefix, sought.at, most);
  if (same < code->prefix_bytes) return same < most ? code->prefix[same] - sought.at[same] : 1;
  sought.at += same;
  const size_t length = bytes_left(sought);

  unsigned value = 0;
  uint64_t opening = code->opening_columns;
  for (const weir_column_t *column = code->columns; column < code->columns + code->column_count;
       column++, sought.at++, opening >>= 1) {
    if ((opening & 1) != 0 && word.at == word.end) break;
    if ((opening & 1) != 0) value = *word.at++;
    if (sought.at == sought.end) return 1;
    const unsigned digit = value * column->reciprocal >> 15;
    if (column->least + digit != *sought.at) return (int)(column->least + digit) - *sought.at;
    value -= digit * column->weight;
  }
  for (; word.at < word.end; word.at++, sought.at++) {
    if (sought.at == sought.end) return 1;
    if (*word.at != *sought.at) return *word.at - *sought.at;
  }
  if (sought.at < sought.end) return -1;
  /* Never 0. Without their tags several separators may be equal, and a seek must reach the first,
   * but LevelDB's does not move from one that equals its target. */
  return order_tags(tag_of_word(code, word.end, length), sought) < 0 ? -1 : 1;
}

static inline bool is_code_word(const weir_key_code_t *code, const uint8_t *key, size_t bytes) {
  if (key[0] != UINT8_MAX || bytes < (size_t)code->marker_bytes + code->tag_bytes) return false;
  for (size_t i = 1; i < code->marker_bytes; i++) {
    if (key[i] != UINT8_MAX) return false;
  }
  return true;
}

int weir_key_order(const weir_key_code_t *code, weir_bytes_t stored, weir_bytes_t sought) {
  if (sought.size < WEIR_TAG_BYTES) return 1;
  const weir_cursor_t user_key = weir_cursor_over(sought.data, sought.size - WEIR_TAG_BYTES);
  const uint8_t *key = (const uint8_t *)stored.data;
  if (stored.size == 0) return order_keys(code->last_key, code->last_key_bytes, user_key);
  if (!is_code_word(code, key, stored.size)) return order_keys(key, stored.size, user_key);
  return order_word(code,
                    (weir_cursor_t){key + code->marker_bytes, key + stored.size - code->tag_bytes},
                    user_key);
}
