#include "leveldb_glue/tables/table_format.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "leveldb_glue/adapter/linkage/symbols.h"

#define TABLE_MAGIC UINT64_C(0xdb4775248b80fb57)

enum { COMPRESSION_NONE, COMPRESSION_SNAPPY, COMPRESSION_ZSTD };

/* The zlib blocks of Mojang's LevelDB do not say how large they become. */
enum { GUESSED_RATIO = 3 };

enum { HANDLE_NUMBERS = 4, HANDLES_BYTES = 40, TAG_BYTES = 8, OFFSET_BYTES = 4 };

/* A seek scans up to this many entries after its binary search. */
enum { RESTART_INTERVAL = 16 };
enum { LARGEST_INDEX_BYTES = 64 << 20 };

/* The function of Snappy's that LevelDB calls, since a static link leaves its C API out. It writes
 * as many bytes as the block's header says. Without it, compressed indexes stay as they are. */
__attribute__((weak, visibility("default"))) bool snappy_uncompress_raw(
    const char *from, size_t bytes,
    char *to) __asm__("_ZN6snappy13RawUncompressEPKc" WEIR_SIZE_TYPE "Pc");

typedef struct cursor {
  const uint8_t *at, *end;
} cursor_t;

static cursor_t cursor_over(const char *data, size_t bytes) {
  return (cursor_t){(const uint8_t *)data, (const uint8_t *)data + bytes};
}

static inline bool take_number(cursor_t *cursor, uint64_t *number) {
  *number = 0;
  for (int shift = 0; shift < 64 && cursor->at < cursor->end; shift += 7) {
    *number |= (uint64_t)(*cursor->at & 0x7f) << shift;
    if (*cursor->at++ < 0x80) return true;
  }
  return false;
}

static inline uint8_t *put_number(uint8_t *to, uint64_t number) {
  for (; number >= 0x80; number >>= 7) *to++ = (uint8_t)(number | 0x80);
  *to = (uint8_t)number;
  return to + 1;
}

static uint32_t load_32(const void *from) {
  uint32_t word;
  memcpy(&word, from, sizeof word);
  return le32toh(word);
}

static uint64_t load_64(const void *from) {
  uint64_t word;
  memcpy(&word, from, sizeof word);
  return le64toh(word);
}

static uint8_t *put_32(uint8_t *to, size_t number) {
  const uint32_t word = htole32((uint32_t)number);
  return mempcpy(to, &word, sizeof word);
}

static int compression_of(weir_bytes_t block) {
  return block.size < WEIR_TRAILER_BYTES ? COMPRESSION_NONE
                                         : block.data[block.size - WEIR_TRAILER_BYTES];
}

bool weir_block_is_compressed(weir_bytes_t block) {
  return compression_of(block) != COMPRESSION_NONE;
}

/* The Frame_Content_Size field of RFC 8878. */
static bool take_zstd_length(const cursor_t *frame, uint64_t *length) {
  enum { DESCRIPTOR = 4 };
  static const size_t dictionary_bytes[] = {0, 1, 2, 4};
  const size_t bytes = (size_t)(frame->end - frame->at);
  if (bytes <= DESCRIPTOR) return false;
  const unsigned descriptor = frame->at[DESCRIPTOR], single_segment = descriptor >> 5 & 1;
  const size_t field_bytes = descriptor >> 6 > 0 ? (size_t)1 << (descriptor >> 6) : single_segment;
  const size_t at = DESCRIPTOR + 2 - single_segment + dictionary_bytes[descriptor & 3];
  if (field_bytes == 0 || at + field_bytes > bytes) return false;
  *length = field_bytes == 2 ? 256 : 0;
  for (size_t i = 0; i < field_bytes; i++) *length += (uint64_t)frame->at[at + i] << (8 * i);
  return true;
}

uint64_t weir_block_inflated_bytes(weir_bytes_t block) {
  if (!weir_block_is_compressed(block)) return block.size;
  cursor_t contents = cursor_over(block.data, block.size - WEIR_TRAILER_BYTES);
  uint64_t length = (uint64_t)block.size * GUESSED_RATIO;
  bool known = true;
  if (compression_of(block) == COMPRESSION_SNAPPY) known = take_number(&contents, &length);
  if (compression_of(block) == COMPRESSION_ZSTD) known = take_zstd_length(&contents, &length);
  return known && length <= UINT32_MAX ? length : block.size;
}

/* The metaindex's offset and size, then the index's. */
static bool read_footer(weir_bytes_t footer, uint64_t numbers[HANDLE_NUMBERS]) {
  if (footer.size != WEIR_FOOTER_BYTES || load_64(footer.data + HANDLES_BYTES) != TABLE_MAGIC)
    return false;
  cursor_t cursor = cursor_over(footer.data, HANDLES_BYTES);
  for (int i = 0; i < HANDLE_NUMBERS; i++) {
    if (!take_number(&cursor, &numbers[i])) return false;
  }
  return true;
}

bool weir_footer_find_index(weir_bytes_t footer, uint64_t file_bytes, uint64_t *offset,
                            size_t *bytes) {
  uint64_t numbers[HANDLE_NUMBERS];
  if (!read_footer(footer, numbers) || numbers[3] > LARGEST_INDEX_BYTES) return false;
  *offset = numbers[2];
  *bytes = (size_t)numbers[3] + WEIR_TRAILER_BYTES;
  return *offset <= file_bytes && *bytes <= file_bytes - *offset;
}

void weir_footer_resize_index(weir_bytes_t footer, size_t bytes, char to[WEIR_FOOTER_BYTES]) {
  uint64_t numbers[HANDLE_NUMBERS] = {0};
  (void)read_footer(footer, numbers);
  numbers[3] = bytes - WEIR_TRAILER_BYTES;
  memmove(to, footer.data, WEIR_FOOTER_BYTES);
  uint8_t *at = memset(to, 0, HANDLES_BYTES);
  for (int i = 0; i < HANDLE_NUMBERS; i++) at = put_number(at, numbers[i]);
}

/* An index entry: a user key and its tag, then the handle of a data block. */
typedef struct entry {
  const uint8_t *key;
  uint64_t key_bytes, value_bytes;
} entry_t;

static inline bool take_entry(cursor_t *cursor, entry_t *entry) {
  uint64_t shared_bytes = 0;
  if (!take_number(cursor, &shared_bytes) || shared_bytes != 0 ||
      !take_number(cursor, &entry->key_bytes) || !take_number(cursor, &entry->value_bytes)) {
    return false;
  }
  const uint64_t left = (uint64_t)(cursor->end - cursor->at);
  if (entry->key_bytes < TAG_BYTES || entry->key_bytes > left ||
      entry->value_bytes > left - entry->key_bytes)
    return false;
  entry->key = cursor->at;
  cursor->at += entry->key_bytes + entry->value_bytes;
  return true;
}

/* Whether `next` sorts after `last`. Also gives the length of their user keys' common prefix. */
static inline bool follows(const entry_t *last, const entry_t *next, size_t *shared_bytes) {
  const size_t last_bytes = (size_t)last->key_bytes - TAG_BYTES,
               next_bytes = (size_t)next->key_bytes - TAG_BYTES;
  const size_t most = last_bytes < next_bytes ? last_bytes : next_bytes;
  /* The tags make it safe to read a whole word from anywhere in a user key. */
  for (size_t at = 0; at < most; at += sizeof(uint64_t)) {
    const uint64_t difference = load_64(last->key + at) ^ load_64(next->key + at);
    if (difference == 0) continue;
    *shared_bytes = at + (size_t)__builtin_ctzll(difference) / 8;
    if (*shared_bytes < most) return last->key[*shared_bytes] < next->key[*shared_bytes];
  }
  *shared_bytes = most;
  if (last_bytes != next_bytes) return last_bytes < next_bytes;
  return load_64(last->key + most) > load_64(next->key + most);
}

/* Returns the size of the result, or 0. `to` has room for the contents and a trailer. */
static size_t pack(const char *contents, size_t bytes, uint8_t *to) {
  if (bytes < OFFSET_BYTES) return 0;
  const size_t count = load_32(contents + bytes - OFFSET_BYTES);
  if (count == 0 || count >= bytes / OFFSET_BYTES) return 0;
  const size_t entry_bytes = bytes - (count + 1) * OFFSET_BYTES;
  cursor_t cursor = cursor_over(contents, entry_bytes);
  /* No entry grows, so the entries end before the place where the restart points are gathered. */
  uint8_t *at = to, *restarts = to + entry_bytes, *next_restart = restarts;
  entry_t last = {0}, entry;
  for (size_t i = 0; i < count; i++, last = entry) {
    size_t shared_bytes = 0;
    if (load_32(cursor.end + i * OFFSET_BYTES) != (size_t)(cursor.at - (const uint8_t *)contents) ||
        !take_entry(&cursor, &entry) || (i > 0 && !follows(&last, &entry, &shared_bytes))) {
      return 0;
    }
    if (i % RESTART_INTERVAL == 0) {
      shared_bytes = 0;
      next_restart = put_32(next_restart, (size_t)(at - to));
    }
    at = put_number(put_number(put_number(at, shared_bytes), entry.key_bytes - shared_bytes),
                    entry.value_bytes);
    at = mempcpy(at, entry.key + shared_bytes, (size_t)(cursor.at - entry.key) - shared_bytes);
  }
  if (cursor.at != cursor.end) return 0;
  const size_t restart_bytes = (size_t)(next_restart - restarts);
  at = put_32((uint8_t *)memmove(at, restarts, restart_bytes) + restart_bytes,
              restart_bytes / OFFSET_BYTES);
  memset(at, COMPRESSION_NONE, WEIR_TRAILER_BYTES);
  return (size_t)(at - to) + WEIR_TRAILER_BYTES;
}

char *weir_pack_index(weir_bytes_t block, size_t *packed_bytes) {
  const bool snappy = compression_of(block) == COMPRESSION_SNAPPY && snappy_uncompress_raw != NULL;
  if (block.size < WEIR_TRAILER_BYTES || (weir_block_is_compressed(block) && !snappy)) return NULL;
  const size_t stored_bytes = block.size - WEIR_TRAILER_BYTES;
  size_t bytes = snappy ? (size_t)weir_block_inflated_bytes(block) : stored_bytes;
  /* The result, then the decompressed contents. */
  char *work = bytes <= LARGEST_INDEX_BYTES
                   ? malloc(bytes + WEIR_TRAILER_BYTES + (snappy ? bytes : 0))
                   : NULL;
  if (work == NULL) return NULL;
  char *inflated = work + bytes + WEIR_TRAILER_BYTES;
  const bool readable = !snappy || snappy_uncompress_raw(block.data, stored_bytes, inflated);
  *packed_bytes = readable ? pack(snappy ? inflated : block.data, bytes, (uint8_t *)work) : 0;
  /* A copy, and not realloc(), so that the work area stays in one piece for the next table. */
  char *packed =
      *packed_bytes > 0 && *packed_bytes < bytes - bytes / 16 ? malloc(*packed_bytes) : NULL;
  if (packed != NULL) memcpy(packed, work, *packed_bytes);
  free(work);
  return packed;
}
