#include "leveldb_glue/tables/index_packing.h"

#include <stdlib.h>

#include "leveldb_glue/tables/key_code.h"
#include "leveldb_glue/tables/table_format.h"

enum { OFFSET_BYTES = 4, LEAST_ENTRY_BYTES = 3 + WEIR_TAG_BYTES };

/* A seek scans up to this many entries after its binary search. */
enum { RESTART_INTERVAL = 16 };

/* A code word may outgrow its separator, and its length may take another byte. */
enum { MOST_GROWTH_BYTES = WEIR_LONGEST_MARKER_BYTES + 1 };

typedef struct index {
  weir_index_entry_t *entries;
  size_t count, longest_key_bytes;
} index_t;

static inline bool take_entry(weir_cursor_t *cursor, weir_index_entry_t *entry) {
  uint64_t shared_bytes = 0, key_bytes = 0, handle_bytes = 0;
  if (!weir_take_number(cursor, &shared_bytes) || shared_bytes != 0 ||
      !weir_take_number(cursor, &key_bytes) || !weir_take_number(cursor, &handle_bytes)) {
    return false;
  }
  const uint64_t left = (uint64_t)(cursor->end - cursor->at);
  if (key_bytes < WEIR_TAG_BYTES || key_bytes > left || handle_bytes > left - key_bytes)
    return false;
  *entry = (weir_index_entry_t){cursor->at, (uint32_t)key_bytes - WEIR_TAG_BYTES,
                                (uint32_t)handle_bytes, 0};
  cursor->at += key_bytes + handle_bytes;
  return true;
}

/* Whether `next` sorts after `last`. Also notes what it shares with it. */
static inline bool follows(const weir_index_entry_t *last, weir_index_entry_t *next) {
  const size_t most = last->user_bytes < next->user_bytes ? last->user_bytes : next->user_bytes;
  const size_t same = weir_common_bytes(last->key, next->key, most);
  next->shared_bytes = (uint32_t)same;
  if (same < most) return last->key[same] < next->key[same];
  if (last->user_bytes != next->user_bytes) return last->user_bytes < next->user_bytes;
  return weir_tag_of(last) > weir_tag_of(next);
}

/* In an index as LevelDB writes it, every entry is a restart point. 0 if there cannot be so many.
 */
static size_t count_entries(weir_bytes_t contents) {
  if (contents.size < OFFSET_BYTES) return 0;
  const size_t count = weir_load_32(contents.data + contents.size - OFFSET_BYTES);
  return count <= (contents.size - OFFSET_BYTES) / (LEAST_ENTRY_BYTES + OFFSET_BYTES) ? count : 0;
}

static bool parse(weir_bytes_t contents, index_t *index) {
  weir_cursor_t cursor =
      weir_cursor_over(contents.data, contents.size - (index->count + 1) * OFFSET_BYTES);
  for (size_t i = 0; i < index->count; i++) {
    weir_index_entry_t *entry = &index->entries[i];
    const size_t offset = (size_t)(cursor.at - (const uint8_t *)contents.data);
    if (weir_load_32(cursor.end + i * OFFSET_BYTES) != offset || !take_entry(&cursor, entry) ||
        (i > 0 && !follows(entry - 1, entry))) {
      return false;
    }
    if (entry->user_bytes + WEIR_TAG_BYTES > index->longest_key_bytes)
      index->longest_key_bytes = entry->user_bytes + WEIR_TAG_BYTES;
  }
  return cursor.at == cursor.end;
}

static inline uint8_t *put_entry(uint8_t *to, const weir_index_entry_t *entry, const uint8_t *key,
                                 size_t key_bytes, size_t shared_bytes) {
  to = weir_put_number(weir_put_number(to, shared_bytes), key_bytes - shared_bytes);
  to = mempcpy(weir_put_number(to, entry->handle_bytes), key + shared_bytes,
               key_bytes - shared_bytes);
  return mempcpy(to, entry->key + entry->user_bytes + WEIR_TAG_BYTES, entry->handle_bytes);
}

/* The memory in which a block is made. */
typedef struct work {
  uint8_t *block, *restarts;
  uint8_t *words[2]; /* The latest code words. */
} work_t;

/* Returns the size of the block's contents. `code` may be NULL. */
static size_t write_block(const index_t *index, const weir_key_code_t *code, const work_t *work) {
  uint8_t *at = work->block, *next_restart = work->restarts;
  size_t last_bytes = 0;
  for (size_t i = 0; i < index->count; i++) {
    const weir_index_entry_t *entry = &index->entries[i];
    const uint8_t *key = entry->key;
    size_t key_bytes = entry->user_bytes + WEIR_TAG_BYTES, shared_bytes = entry->shared_bytes;
    if (code != NULL) {
      key = work->words[i % 2];
      key_bytes = i + 1 < index->count ? weir_code_write(code, entry, work->words[i % 2]) : 0;
      const size_t most = key_bytes < last_bytes ? key_bytes : last_bytes;
      for (shared_bytes = 0;
           shared_bytes < most && work->words[0][shared_bytes] == work->words[1][shared_bytes];)
        shared_bytes++;
      last_bytes = key_bytes;
    }
    const bool restarts = i % RESTART_INTERVAL == 0;
    if (restarts) next_restart = weir_put_32(next_restart, (size_t)(at - work->block));
    at = put_entry(at, entry, key, key_bytes, restarts ? 0 : shared_bytes);
  }
  const size_t restart_bytes = (size_t)(next_restart - work->restarts);
  at = weir_put_32(mempcpy(at, work->restarts, restart_bytes), restart_bytes / OFFSET_BYTES);
  return (size_t)(at - work->block);
}

/* A copy, and not realloc(), so that the work area stays in one piece for the next table. */
static weir_packed_index_t *store(weir_bytes_t contents, const weir_key_code_t *code,
                                  size_t most_bytes) {
  const size_t code_bytes = code != NULL ? weir_code_stored_bytes(code) : 0;
  const size_t bytes =
      sizeof(weir_packed_index_t) + code_bytes + contents.size + WEIR_TRAILER_BYTES;
  weir_packed_index_t *packed = bytes < most_bytes ? malloc(bytes) : NULL;
  if (packed == NULL) return NULL;
  char *block = memcpy((char *)(packed + 1) + code_bytes, contents.data, contents.size);
  weir_block_seal(block, contents.size);
  *packed = (weir_packed_index_t){.bytes = bytes,
                                  .block = {block, contents.size + WEIR_TRAILER_BYTES},
                                  .code = code != NULL ? weir_code_store(code, packed + 1) : NULL};
  return packed;
}

static weir_packed_index_t *rewrite(const index_t *index, size_t bytes, weir_index_form_t form) {
  weir_key_code_t fitted;
  const bool coded = form != WEIR_INDEX_PLAIN &&
                     weir_code_fit(&fitted, index->entries, index->count, form == WEIR_INDEX_CODED);
  const weir_key_code_t *code = coded ? &fitted : NULL;
  const size_t block_bytes = bytes + index->count * MOST_GROWTH_BYTES,
               word_bytes = index->longest_key_bytes + MOST_GROWTH_BYTES,
               restart_bytes = (index->count / RESTART_INTERVAL + 1) * OFFSET_BYTES;
  uint8_t *memory = malloc(2 * word_bytes + restart_bytes + block_bytes);
  if (memory == NULL) return NULL;
  const work_t work = {.words = {memory, memory + word_bytes},
                       .restarts = memory + 2 * word_bytes,
                       .block = memory + 2 * word_bytes + restart_bytes};
  const weir_bytes_t contents = {(const char *)work.block, write_block(index, code, &work)};
  weir_packed_index_t *packed = store(contents, code, bytes - bytes / 16);
  free(memory);
  return packed;
}

weir_packed_index_t *weir_pack_index(weir_bytes_t block, weir_index_form_t form) {
  char *inflated = NULL;
  const weir_bytes_t contents = weir_block_contents(block, &inflated);
  index_t index = {.count = count_entries(contents)};
  if (index.count > 0) index.entries = malloc(index.count * sizeof *index.entries);
  weir_packed_index_t *packed = index.entries != NULL && parse(contents, &index)
                                    ? rewrite(&index, contents.size, form)
                                    : NULL;
  free(index.entries);
  free(inflated);
  return packed;
}
