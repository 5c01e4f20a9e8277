/* The input is taken as a footer and as an index block. A packed index must have the same entries.
 */
#include "leveldb_glue/tables/table_format.h"
#include "tests/fuzz/fuzzer.h"

static size_t take_number(const uint8_t **at) {
  size_t number = 0;
  for (int shift = 0;; shift += 7) {
    number |= (size_t)(**at & 0x7f) << shift;
    if (*(*at)++ < 0x80) return number;
  }
}

/* Writes every key and value of a sound, uncompressed block to `to`. Returns the bytes written. */
static size_t expand(const uint8_t *block, size_t bytes, uint8_t *to) {
  uint32_t restarts = 0;
  const uint8_t *end = block + bytes - WEIR_TRAILER_BYTES - sizeof restarts;
  memcpy(&restarts, end, sizeof restarts);
  uint8_t *last = to, *next = to;
  for (const uint8_t *at = block; at < end - sizeof restarts * restarts;) {
    const size_t shared = take_number(&at), own = take_number(&at), value = take_number(&at);
    last = memmove(next, last, shared);
    next = mempcpy(last + shared, at, own + value);
    at += own + value;
  }
  return (size_t)(next - to);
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
  char *packed = weir_pack_index(input, &bytes);
  if (packed != NULL && !weir_block_is_compressed(input)) {
    uint8_t *before = allocate(size, 1), *after = allocate(size, 1);
    expect(expand(data, size, before) == expand((const uint8_t *)packed, bytes, after));
    expect(memcmp(before, after, size) == 0);
    free(before);
    free(after);
  }
  free(packed);
  return 0;
}
