/* The input is taken as a footer, as an index block, and as a recipe for a sound index. A packed
 * index must have the same handles, and keys that order as the separators do. */
#include "leveldb_glue/tables/coding.h"
#include "leveldb_glue/tables/index_packing.h"
#include "leveldb_glue/tables/key_order.h"
#include "leveldb_glue/tables/table_format.h"
#include "tests/fuzz/fuzzer.h"

enum { MOST_ENTRIES = 100, MOST_KEY_BYTES = 200, ENTRY_ROOM_BYTES = MOST_KEY_BYTES + 32 };

/* Walks a sound, uncompressed block. */
typedef struct reader {
  weir_cursor_t cursor;
  char *key;
  size_t key_bytes;
  weir_bytes_t handle;
} reader_t;

static reader_t reader_of(weir_bytes_t block) {
  const size_t count_at = block.size - WEIR_TRAILER_BYTES - sizeof(uint32_t);
  const size_t entry_bytes = count_at - sizeof(uint32_t) * weir_load_32(block.data + count_at);
  return (reader_t){weir_cursor_over(block.data, entry_bytes), .key = allocate(block.size, 1)};
}

static bool advance(reader_t *reader) {
  uint64_t shared = 0, own = 0, handle = 0;
  if (!weir_take_number(&reader->cursor, &shared)) return false;
  expect(weir_take_number(&reader->cursor, &own) && weir_take_number(&reader->cursor, &handle));
  expect(shared <= reader->key_bytes);
  memcpy(reader->key + shared, reader->cursor.at, (size_t)own);
  reader->key_bytes = (size_t)(shared + own);
  reader->handle = (weir_bytes_t){(const char *)reader->cursor.at + own, (size_t)handle};
  reader->cursor.at += own + handle;
  return true;
}

static weir_bytes_t key_of(const reader_t *reader) {
  return (weir_bytes_t){reader->key, reader->key_bytes};
}

static bool same(weir_bytes_t first, weir_bytes_t second) {
  return first.size == second.size && memcmp(first.data, second.data, first.size) == 0;
}

static int sign(int order) {
  return (order > 0) - (order < 0);
}

static int order_user_keys(weir_bytes_t first, weir_bytes_t second) {
  const size_t most = (first.size < second.size ? first.size : second.size) - WEIR_TAG_BYTES;
  const int order = memcmp(first.data, second.data, most);
  return order != 0 ? sign(order) : (first.size > second.size) - (first.size < second.size);
}

static uint64_t tag_of(weir_bytes_t key) {
  return weir_load_64(key.data + key.size - WEIR_TAG_BYTES);
}

static void expect_order(const weir_key_code_t *code, bool tagged, weir_bytes_t word,
                         weir_bytes_t separator, weir_bytes_t sought) {
  int exact = order_user_keys(separator, sought);
  const bool tie = exact == 0;
  if (tie) exact = (tag_of(sought) > tag_of(separator)) - (tag_of(sought) < tag_of(separator));
  expect(sign(weir_key_order(code, separator, sought)) == exact); /* As a data block's key. */
  const int order = sign(weir_key_order(code, word, sought));
  if (word.size > 0) expect(order != 0); /* Only the last separator, which is kept whole, ties. */
  if (tagged || !tie) expect(exact == 0 ? order >= 0 : order == exact);
  /* Without tags, no seek may stop short of an older version of a real key. */
  if (exact < 0 && tag_of(separator) >> 8 != UINT64_MAX >> 8) expect(order < 0);
}

/* Seeks the first separators themselves, and each with a byte more, a byte less and a byte changed.
 */
static void expect_orders(const weir_key_code_t *code, bool tagged, weir_bytes_t word,
                          weir_bytes_t separator, weir_bytes_t block) {
  reader_t other = reader_of(block);
  char *near = allocate(block.size, 1);
  for (size_t i = 0; i < MOST_ENTRIES && advance(&other); i++) {
    const size_t bytes = other.key_bytes;
    memcpy(near, other.key, bytes);
    for (size_t size = bytes - (bytes > WEIR_TAG_BYTES); size <= bytes + 1; size++)
      expect_order(code, tagged, word, separator, (weir_bytes_t){near, size});
    near[bytes - 1 - i % bytes] ^= 1;
    expect_order(code, tagged, word, separator, (weir_bytes_t){near, bytes});
  }
  free(near);
  free(other.key);
}

static void check_form(weir_bytes_t block, weir_index_form_t form) {
  weir_packed_index_t *packed = weir_pack_index(block, form);
  if (packed != NULL && !weir_block_is_compressed(block)) {
    reader_t before = reader_of(block), after = reader_of(packed->block);
    while (advance(&before)) {
      expect(advance(&after) && same(before.handle, after.handle));
      if (packed->code == NULL) expect(same(key_of(&before), key_of(&after)));
      if (packed->code != NULL)
        expect_orders(packed->code, form == WEIR_INDEX_CODED, key_of(&after), key_of(&before),
                      block);
    }
    expect(!advance(&after));
    free(before.key);
    free(after.key);
  }
  /* A damaged data block can hold any key. */
  for (size_t bytes = 0; packed != NULL && packed->code != NULL && bytes < 64 && bytes < block.size;
       bytes++)
    (void)weir_key_order(packed->code, (weir_bytes_t){block.data + block.size - bytes, bytes},
                         block);
  free(packed);
}

/* `block` has room for a trailer. */
static void check_index(char *block, size_t bytes) {
  weir_block_seal(block, bytes);
  for (weir_index_form_t form = WEIR_INDEX_PLAIN; form <= WEIR_INDEX_UNTAGGED; form++)
    check_form((weir_bytes_t){block, bytes + WEIR_TRAILER_BYTES}, form);
}

/* Each step of the recipe cuts the key, adds some bytes and picks a tag. One out of order is left
 * out. */
static size_t follow_recipe(const uint8_t *data, size_t size, uint8_t *to) {
  uint8_t offsets[MOST_ENTRIES * sizeof(uint32_t)], *at = to;
  weir_bytes_t last = {"", WEIR_TAG_BYTES};
  size_t count = 0;
  for (size_t next = 0; next + 3 <= size && count < MOST_ENTRIES;) {
    const size_t cut = data[next] % 128, added = data[next + 1] % 128;
    const uint64_t sequence =
        data[next] >= 128 ? UINT64_MAX >> 8 : (uint64_t)data[next + 2] << (added % 8 * 6);
    const uint64_t tag = sequence << 8 | (data[next + 1] < 128);
    const size_t kept = last.size - WEIR_TAG_BYTES > cut ? last.size - WEIR_TAG_BYTES - cut : 0;
    next += 3 + added;
    if (next > size || kept + added > MOST_KEY_BYTES) continue;
    const size_t key_bytes = kept + added + WEIR_TAG_BYTES;
    uint8_t *start = weir_put_number(weir_put_number(weir_put_number(at, 0), key_bytes), 1);
    uint8_t *end = mempcpy(mempcpy(start, last.data, kept), data + next - added, added);
    end = weir_put_32(weir_put_32(end, (uint32_t)tag), (size_t)(tag >> 32));
    const weir_bytes_t key = {(const char *)start, key_bytes};
    const int order = count == 0 ? 1 : order_user_keys(key, last);
    if (order < 0 || (order == 0 && tag >= tag_of(last))) continue;
    (void)weir_put_32(offsets + count++ * sizeof(uint32_t), (size_t)(at - to));
    at = weir_put_number(end, count);
    last = key;
  }
  return (size_t)(weir_put_32(mempcpy(at, offsets, count * sizeof(uint32_t)), count) - to);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const weir_bytes_t input = {(const char *)data, size};
  uint64_t offset = 0, same_offset = 0;
  size_t bytes = 0;
  if (weir_footer_find_index(input, UINT64_C(1) << 40, &offset, &bytes)) {
    char footer[WEIR_FOOTER_BYTES];
    weir_footer_resize_index(input, WEIR_TRAILER_BYTES, footer);
    expect(weir_footer_find_index((weir_bytes_t){footer, sizeof footer}, UINT64_C(1) << 40,
                                  &same_offset, &bytes));
    expect(same_offset == offset && bytes == WEIR_TRAILER_BYTES);
  }
  expect(weir_block_inflated_bytes(input) <= UINT32_MAX);
  check_form(input, WEIR_INDEX_CODED);
  if (size < WEIR_TRAILER_BYTES) return 0;
  char *block = memcpy(allocate(size, 1), data, size);
  check_index(block, size - WEIR_TRAILER_BYTES);
  free(block);
  block = allocate(MOST_ENTRIES, ENTRY_ROOM_BYTES);
  check_index(block, follow_recipe(data, size, (uint8_t *)block));
  free(block);
  return 0;
}
