#include "leveldb_glue/table.h"

#include <stdlib.h>

#include "leveldb_glue/file_names.h"
#include "leveldb_glue/table_format.h"
#include "leveldb_glue/table_mapping.h"

/* LevelDB's objects around a table's two blocks, with malloc's headers: Table, its Rep with a copy
 * of the options, Block, FilterBlockReader, TableAndFile and the file objects. */
enum { TABLE_OBJECT_BYTES = 480 };

/* Past this, the processor's own prefetching has caught up. */
enum { PREFETCH_BYTES = 4096 };

static WEIR_THREAD_LOCAL weir_table_t *opening_table;

weir_table_t *weir_table_create(weir_db_t *db, const char *path) {
  const size_t path_bytes = strlen(path) + 1;
  weir_table_t *table = calloc(1, sizeof *table + path_bytes);
  if (table == NULL) return NULL;
  table->file.path = memcpy(table->path, path, path_bytes);
  table->db = db;
  table->number = weir_number_of(path);
  table->start_ns = weir_now_ns();
  table->levels_generation = db->levels.generation;
  const weir_place_t place = weir_levels_find(&db->levels, table->number);
  table->level = place.level;
  /* A compaction's output is not listed yet, but lies no higher than any of its inputs. */
  const bool below_last_level = place.level == WEIR_UNKNOWN_LEVEL && weir_in_background(db) &&
                                weir_operation->reached_last_level;
  table->last_level = place.last_level || below_last_level;
  table->tail = place.tail;
  table->skips_filter = table->last_level && db->weir->skip_filters;
  table->outer = opening_table;
  opening_table = table;
  return table;
}

uint64_t weir_table_opening_number(void) {
  return opening_table != NULL ? opening_table->number : 0;
}

const char *weir_table_path(const weir_table_t *table) {
  return table->path;
}

static void end_opening(weir_table_t *table) {
  opening_table = table->outer;
  free(table->tail_buffer);
  table->tail_buffer = NULL;
  table->stage = WEIR_TABLE_OPEN;
}

static uint64_t loaded_filter_bytes(const weir_table_t *table) {
  return table->skips_filter ? 0 : table->filter_bytes;
}

weir_table_t *weir_table_finish_opening(void) {
  weir_table_t *table = opening_table;
  weir_db_t *db = table->db;
  end_opening(table);
  weir_levels_remember_tail(&db->levels, table->number, table->tail);
  db->tail_per_million =
      (uint32_t)(table->tail.full_bytes * UINT64_C(1000000) / (table->file_bytes + 1));
  db->weir->gauges.index_bytes += table->index_bytes;
  db->weir->gauges.filter_bytes += loaded_filter_bytes(table);
  db->weir->gauges.mapped_bytes += table->mapped_bytes;
  if (weir_table_is_foreign(table)) db->foreign_tables++;
  table->entry.key = (weir_entry_key_t){weir_file_id(db->member.owner, table->number), 0};
  table->entry.charge_bytes = table->index_bytes + loaded_filter_bytes(table) + sizeof *table +
                              2 * strlen(table->path) + TABLE_OBJECT_BYTES + WEIR_ENTRY_INDEX_BYTES;
  return table;
}

weir_table_size_t weir_table_size(const weir_table_t *table) {
  const uint64_t full_bytes =
      table->entry.charge_bytes + (table->skips_filter ? table->filter_bytes : 0);
  return (weir_table_size_t){full_bytes,
                             full_bytes - (table->last_level ? table->filter_bytes : 0)};
}

static void note_failure(const weir_table_t *table) {
  if (weir_operation != NULL && weir_operation->db == table->db) weir_operation->failed = true;
}

void weir_table_destroy(weir_table_t *table) {
  weir_db_t *db = table->db;
  if (table->stage == WEIR_TABLE_OPEN) {
    db->weir->gauges.index_bytes -= table->index_bytes;
    db->weir->gauges.filter_bytes -= loaded_filter_bytes(table);
    db->weir->gauges.mapped_bytes -= table->mapped_bytes;
    if (weir_table_is_foreign(table)) db->foreign_tables--;
  } else {
    end_opening(table);
    note_failure(table);
  }
  weir_table_unmap(table);
  weir_file_close(&db->descriptors, &table->file);
  free(table->packed_index);
  free(table);
}

static uint32_t tail_from(const weir_table_t *table, uint64_t offset) {
  const uint64_t bytes = offset < table->file_bytes ? table->file_bytes - offset : 0;
  return bytes < UINT32_MAX ? (uint32_t)bytes : 0;
}

bool weir_table_wants_index(const weir_table_t *table, weir_bytes_t footer, uint64_t *offset,
                            size_t *bytes) {
  return table->stage == WEIR_READING_INDEX && table->db->packs_indexes &&
         weir_footer_find_index(footer, table->file_bytes, offset, bytes);
}

bool weir_table_pack_index(weir_table_t *table, weir_bytes_t index, weir_bytes_t footer,
                           char *new_footer) {
  if (table->mapped && !weir_block_is_compressed(index))
    return false; /* It takes no heap at all. */
  size_t bytes = 0;
  table->packed_index = weir_pack_index(index, &bytes);
  if (table->packed_index == NULL) return false;
  table->index_bytes = bytes;
  weir_footer_resize_index(footer, bytes, new_footer);
  return true;
}

bool weir_table_serve_index(weir_table_t *table, uint64_t offset, weir_bytes_t *index) {
  if (table->stage != WEIR_READING_INDEX || table->packed_index == NULL) return false;
  table->stage = WEIR_READING_METAINDEX;
  table->tail.lean_bytes = table->tail.full_bytes = tail_from(table, offset);
  *index = (weir_bytes_t){table->packed_index, (size_t)table->index_bytes};
  return true;
}

/* LevelDB treats a filter that it cannot read as one that matches every key. */
bool weir_table_refuses_read(weir_table_t *table, size_t bytes) {
  if (table->stage != WEIR_READING_FILTER || !table->skips_filter) return false;
  table->stage = WEIR_LOADED;
  table->has_filter = true;
  table->filter_bytes = table->mapped ? 0 : bytes;
  const uint64_t full_bytes = (uint64_t)table->tail.lean_bytes + bytes;
  table->tail.full_bytes = full_bytes < UINT32_MAX ? (uint32_t)full_bytes : 0;
  return true;
}

/* LevelDB reads a mapped block's last byte, then its first, then the rest, and would wait for
 * memory each time. It reads them once, so they are not to displace rows from the processor's
 * caches. GCC drops the call of a function that only prefetches, unless it is inlined. */
static inline __attribute__((always_inline)) void prefetch(weir_bytes_t block) {
  if (block.size == 0) return;
  __builtin_prefetch(block.data + block.size - 1, 0, 0);
  for (size_t at = 0; at < block.size && at < PREFETCH_BYTES; at += WEIR_CACHE_LINE_BYTES)
    __builtin_prefetch(block.data + at, 0, 0);
}

void weir_table_note_read(weir_table_t *table, uint64_t offset, const weir_bytes_t *result,
                          const char *scratch) {
  if (result == NULL) note_failure(table);
  if (result != NULL && table->mapped) prefetch(*result);
  if (result == NULL || table->stage >= WEIR_LOADED) return;
  const weir_table_stage_t stage = table->stage++;
  if (stage == WEIR_READING_FOOTER) {
    table->file_bytes = offset + result->size;
    table->mapped = result->data != scratch;
    return;
  }
  table->tail.full_bytes = tail_from(table, offset);
  if (stage != WEIR_READING_FILTER) table->tail.lean_bytes = table->tail.full_bytes;
  if (stage == WEIR_READING_METAINDEX) return; /* LevelDB does not keep it. */
  if (stage == WEIR_READING_FILTER) table->has_filter = true;
  if (result->data != scratch && !weir_block_is_compressed(*result)) {
    table->mapped_bytes += result->size;
  } else {
    *(stage == WEIR_READING_INDEX ? &table->index_bytes : &table->filter_bytes) =
        weir_block_inflated_bytes(*result);
  }
}
