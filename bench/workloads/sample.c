#include "bench/workloads/sample.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

/* Either the rows or the keys may take nearly all of the room. */
static size_t mapped_bytes(size_t room_bytes) {
  return sizeof(sample_t) + 2 * room_bytes;
}

sample_t *sample_create(size_t room_bytes) {
  sample_t *sample = mmap(NULL, mapped_bytes(room_bytes), PROT_READ | PROT_WRITE,
                          MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (sample == MAP_FAILED) die("no memory for a sample of keys: %s", strerror(errno));
  sample->rows = (sampled_row_t *)(void *)(sample + 1);
  sample->keys = (char *)(sample + 1) + room_bytes;
  sample->room_bytes = room_bytes;
  return sample;
}

void sample_free(sample_t *sample) {
  if (sample != NULL) (void)munmap(sample, mapped_bytes(sample->room_bytes));
}

static size_t head_bytes(size_t value_bytes) {
  return value_bytes < SAMPLE_HEAD_BYTES ? value_bytes : SAMPLE_HEAD_BYTES;
}

bool sample_add(sample_t *sample, const char *key, size_t key_bytes, const char *value,
                size_t bytes) {
  const size_t rows_bytes = (sample->count + 1) * sizeof(sampled_row_t);
  if (rows_bytes + sample->key_bytes + key_bytes > sample->room_bytes) return false;
  memcpy(sample->keys + sample->key_bytes, key, key_bytes);
  sample->key_bytes += key_bytes;
  sample->value_bytes += bytes;
  if (bytes > sample->largest_value_bytes) sample->largest_value_bytes = bytes;
  sampled_row_t *row = &sample->rows[sample->count++];
  *row = (sampled_row_t){.key_end = (uint32_t)sample->key_bytes, .value_bytes = (uint32_t)bytes};
  memcpy(row->head, value, head_bytes(bytes));
  return true;
}

size_t sample_key(const sample_t *sample, uint64_t row, char *key) {
  const size_t start = row > 0 ? sample->rows[row - 1].key_end : 0;
  const size_t bytes = sample->rows[row].key_end - start;
  memcpy(key, sample->keys + start, bytes);
  return bytes;
}

bool sample_stamp_matches(const sample_t *sample, uint64_t row, const char *value, size_t bytes) {
  return bytes == sample->rows[row].value_bytes &&
         memcmp(value, sample->rows[row].head, head_bytes(bytes)) == 0;
}
