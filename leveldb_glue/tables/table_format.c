#include "leveldb_glue/tables/table_format.h"

#include <stdlib.h>
#include <string.h>

#include "leveldb_glue/adapter/linkage/symbols.h"
#include "leveldb_glue/tables/checksum.h"
#include "leveldb_glue/tables/coding.h"

#define TABLE_MAGIC UINT64_C(0xdb4775248b80fb57)

enum { COMPRESSION_NONE, COMPRESSION_SNAPPY, COMPRESSION_ZSTD };

/* The zlib blocks of Mojang's LevelDB do not say how large they become. */
enum { GUESSED_RATIO = 3 };

enum { HANDLE_NUMBERS = 4, HANDLES_BYTES = 40 };
enum { LARGEST_INDEX_BYTES = 64 << 20 };

/* The function of Snappy's that LevelDB calls, since a static link leaves its C API out. It writes
 * as many bytes as the block's header says. Without it, compressed indexes stay as they are. */
__attribute__((weak, visibility("default"))) bool snappy_uncompress_raw(
    const char *from, size_t bytes,
    char *to) __asm__("_ZN6snappy13RawUncompressEPKc" WEIR_SIZE_TYPE "Pc");

static int compression_of(weir_bytes_t block) {
  return block.size < WEIR_TRAILER_BYTES ? COMPRESSION_NONE
                                         : block.data[block.size - WEIR_TRAILER_BYTES];
}

bool weir_block_is_compressed(weir_bytes_t block) {
  return compression_of(block) != COMPRESSION_NONE;
}

/* The Frame_Content_Size field of RFC 8878. */
static bool take_zstd_length(const weir_cursor_t *frame, uint64_t *length) {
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
  weir_cursor_t contents = weir_cursor_over(block.data, block.size - WEIR_TRAILER_BYTES);
  uint64_t length = (uint64_t)block.size * GUESSED_RATIO;
  bool known = true;
  if (compression_of(block) == COMPRESSION_SNAPPY) known = weir_take_number(&contents, &length);
  if (compression_of(block) == COMPRESSION_ZSTD) known = take_zstd_length(&contents, &length);
  return known && length <= UINT32_MAX ? length : block.size;
}

/* The metaindex's offset and size, then the index's. */
static bool read_footer(weir_bytes_t footer, uint64_t numbers[HANDLE_NUMBERS]) {
  if (footer.size != WEIR_FOOTER_BYTES || weir_load_64(footer.data + HANDLES_BYTES) != TABLE_MAGIC)
    return false;
  weir_cursor_t cursor = weir_cursor_over(footer.data, HANDLES_BYTES);
  for (int i = 0; i < HANDLE_NUMBERS; i++) {
    if (!weir_take_number(&cursor, &numbers[i])) return false;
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
  for (int i = 0; i < HANDLE_NUMBERS; i++) at = weir_put_number(at, numbers[i]);
}

weir_bytes_t weir_block_contents(weir_bytes_t block, char **inflated) {
  const weir_bytes_t none = {NULL, 0};
  *inflated = NULL;
  if (block.size < WEIR_TRAILER_BYTES) return none;
  const size_t stored_bytes = block.size - WEIR_TRAILER_BYTES;
  const uint64_t bytes = weir_block_inflated_bytes(block);
  if (bytes > LARGEST_INDEX_BYTES || weir_block_checksum(block.data, stored_bytes + 1) !=
                                         weir_load_32(block.data + stored_bytes + 1)) {
    return none;
  }
  if (!weir_block_is_compressed(block)) return (weir_bytes_t){block.data, stored_bytes};
  if (compression_of(block) != COMPRESSION_SNAPPY || snappy_uncompress_raw == NULL) return none;
  weir_cursor_t header = weir_cursor_over(block.data, stored_bytes);
  uint64_t length = 0;
  if (weir_take_number(&header, &length) && length == bytes && bytes > 0)
    *inflated = malloc((size_t)bytes);
  if (*inflated == NULL || !snappy_uncompress_raw(block.data, stored_bytes, *inflated)) return none;
  return (weir_bytes_t){*inflated, (size_t)bytes};
}

void weir_block_seal(char *contents, size_t bytes) {
  contents[bytes] = COMPRESSION_NONE;
  (void)weir_put_32((uint8_t *)contents + bytes + 1, weir_block_checksum(contents, bytes + 1));
}
