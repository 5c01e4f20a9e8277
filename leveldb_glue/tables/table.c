#include "leveldb_glue/tables/table.h"

#include <stdlib.h>

#include "leveldb_glue/adapter/table_comparator.h"
#include "leveldb_glue/adapter/upcalls.h"
#include "leveldb_glue/io/descriptors.h"
#include "leveldb_glue/io/paging.h"
#include "leveldb_glue/io/table_mapping.h"
#include "leveldb_glue/operation.h"
#include "leveldb_glue/tables/file_names.h"
#include "leveldb_glue/tables/levels.h"
#include "leveldb_glue/tables/old_readers.h"
#include "leveldb_glue/tables/openings.h"
#include "leveldb_glue/tables/table_format.h"
#include "leveldb_glue/tables/table_state.h"

/* LevelDB's objects around a table's two blocks, with malloc's headers: Table, its Rep with a copy
 * of the options, Block, FilterBlockReader, TableAndFile and the file objects. */
enum { TABLE_OBJECT_BYTES = 480 };

/* Past this, the processor's own prefetching has caught up. */
enum { PREFETCH_BYTES = 4096 };

weir_table_t *weir_table_create(weir_db_t *db, const char *path, const void *file) {
  weir_close_retired_tables(db);
  const size_t path_bytes = strlen(path) + 1;
  weir_table_t *table = calloc(1, sizeof *table + path_bytes);
  if (table == NULL) {
    db->read_failures++;
    return NULL;
  }
  table->file.path = memcpy(table->path, path, path_bytes);
  table->db = db;
  table->number = weir_number_of(path);
  table->uses_pread = weir_db_reads_tables(db);
  table->start_ns = weir_now_ns();
  table->levels_generation = db->levels.generation;
  const weir_place_t place = weir_levels_find(&db->levels, table->number);
  table->level = place.level;
  /* A compaction's output is not listed yet, but lies no higher than any of its inputs. */
  const bool below_last_level = place.level == WEIR_UNKNOWN_LEVEL && weir_in_background(db) &&
                                weir_operation.reached_last_level;
  table->last_level = place.last_level || below_last_level;
  table->tail = place.tail;
  table->skips_filter = table->last_level && db->weir->skip_filters;
  table->opening = (weir_opening_table_t){.file_number = table->number, .file = file};
  weir_openings_add(&db->openings, &table->opening);
  return table;
}

const char *weir_table_path(const weir_table_t *table) {
  return table->path;
}

static void end_opening(weir_table_t *table) {
  weir_openings_remove(&table->db->openings, &table->opening);
  free(table->tail_buffer);
  if (table->tail_buffer != NULL) table->db->weir->gauges.tail_bytes -= table->tail_buffer_bytes;
  table->tail_buffer = NULL;
  table->stage = WEIR_TABLE_OPEN;
}

static uint64_t loaded_filter_bytes(const weir_table_t *table) {
  return table->skips_filter ? 0 : table->filter_bytes;
}

static void set_comparator(const weir_table_t *table, void *value) {
  weir_db_t *db = table->db;
  if (db->packs_indexes && !db->codes_indexes && weir_adapter_finds_comparator(value))
    db->codes_indexes = true;
  if (table->packed_index != NULL && table->packed_index->code != NULL)
    weir_adapter_set_comparator(value, table->packed_index->code);
}

weir_table_t *weir_table_finish_opening(weir_db_t *db, uint64_t file_number, void *value) {
  char *opening = (char *)weir_openings_find(&db->openings, file_number, value);
  weir_table_t *table = (weir_table_t *)(void *)(opening - offsetof(weir_table_t, opening));
  end_opening(table);
  set_comparator(table, value);
  weir_levels_remember_tail(&db->levels, table->number, table->tail);
  db->tail_per_million =
      (uint32_t)(table->tail.full_bytes * UINT64_C(1000000) / (table->file_bytes + 1));
  db->weir->gauges.index_bytes += table->index_bytes;
  db->weir->gauges.filter_bytes += loaded_filter_bytes(table);
  db->weir->gauges.mapped_bytes += table->mapped_bytes;
  if (weir_table_is_foreign(table)) db->foreign_tables++;
  table->entry.key = (weir_entry_key_t){weir_file_id(db->member.owner, table->number), 0};
  table->entry.charge_bytes = weir_heap_charge(table->index_bytes) +
                              weir_heap_charge(loaded_filter_bytes(table)) + sizeof *table +
                              2 * strlen(table->path) + TABLE_OBJECT_BYTES + WEIR_ENTRY_INDEX_BYTES;
  return table;
}

weir_table_size_t weir_table_size(const weir_table_t *table) {
  const uint64_t filter_bytes = weir_heap_charge(table->filter_bytes);
  const uint64_t full_bytes = table->entry.charge_bytes + (table->skips_filter ? filter_bytes : 0);
  return (weir_table_size_t){full_bytes, full_bytes - (table->last_level ? filter_bytes : 0)};
}

static void close_and_free(weir_table_t *table) {
  void *env_file = table->env_file;
  free(table);
  weir_adapter_close_file(env_file);
}

static void retire(weir_table_t *table) {
  _Atomic(weir_table_t *) *first = &table->db->retired_tables;
  table->next_retired = *first;
  while (!atomic_compare_exchange_weak(first, &table->next_retired, table)) continue;
}

void weir_close_retired_tables(weir_db_t *db) {
  if (atomic_load_explicit(&db->retired_tables, memory_order_relaxed) == NULL) return;
  for (weir_table_t *table = atomic_exchange(&db->retired_tables, NULL), *next; table != NULL;
       table = next) {
    next = table->next_retired;
    close_and_free(table);
  }
}

void weir_table_destroy(weir_table_t *table, void *env_file) {
  weir_db_t *db = table->db;
  const bool was_open = table->stage == WEIR_TABLE_OPEN;
  if (was_open) {
    db->weir->gauges.index_bytes -= table->index_bytes;
    db->weir->gauges.filter_bytes -= loaded_filter_bytes(table);
    db->weir->gauges.mapped_bytes -= table->mapped_bytes;
    if (weir_table_is_foreign(table)) db->foreign_tables--;
  } else {
    end_opening(table);
    db->read_failures++;
  }
  weir_table_unmap(table);
  weir_file_close(&db->descriptors, &table->file);
  free(table->packed_index);
  table->env_file = env_file;
  (was_open && db->own_env ? retire : close_and_free)(table);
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

static weir_index_form_t index_form(const weir_table_t *table) {
  if (!table->db->codes_indexes) return WEIR_INDEX_PLAIN;
  return weir_may_have_old_readers(table->db, table->number) ? WEIR_INDEX_CODED
                                                             : WEIR_INDEX_UNTAGGED;
}

bool weir_table_pack_index(weir_table_t *table, weir_bytes_t index, weir_bytes_t footer,
                           char *new_footer) {
  if (table->mapped && !weir_block_is_compressed(index))
    return false; /* It takes no heap at all. */
  table->packed_index = weir_pack_index(index, index_form(table));
  if (table->packed_index == NULL) return false;
  table->index_bytes = table->packed_index->bytes;
  weir_footer_resize_index(footer, table->packed_index->block.size, new_footer);
  return true;
}

bool weir_table_serve_index(weir_table_t *table, uint64_t offset, weir_bytes_t *index) {
  if (table->stage != WEIR_READING_INDEX || table->packed_index == NULL) return false;
  table->stage = WEIR_READING_METAINDEX;
  weir_openings_expect_id(&table->db->openings, &table->opening);
  table->tail.lean_bytes = table->tail.full_bytes = tail_from(table, offset);
  *index = table->packed_index->block;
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
  if (result == NULL) table->db->read_failures++;
  if (result != NULL && table->mapped) prefetch(*result);
  weir_paging_note_read(table->db, table->number);
  if (result == NULL || table->stage >= WEIR_LOADED) return;
  const weir_table_stage_t stage = table->stage++;
  if (stage == WEIR_READING_FOOTER) {
    table->file_bytes = offset + result->size;
    table->mapped = result->data != scratch;
    return;
  }
  if (stage == WEIR_READING_INDEX) weir_openings_expect_id(&table->db->openings, &table->opening);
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
