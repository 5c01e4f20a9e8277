/* What Weir keeps for one open table. */
#ifndef WEIR_GLUE_TABLE_STATE_H
#define WEIR_GLUE_TABLE_STATE_H

#include "leveldb_glue/database_state.h"
#include "leveldb_glue/tables/index_packing.h"

typedef enum weir_table_stage {
  WEIR_READING_FOOTER,
  WEIR_READING_INDEX,
  WEIR_READING_METAINDEX,
  WEIR_READING_FILTER,
  WEIR_LOADED,
  WEIR_TABLE_OPEN
} weir_table_stage_t;

struct weir_table {
  weir_entry_t entry; /* First, so that an entry of the metadata cache is its table. */
  weir_db_t *db;
  _Atomic(bool) last_level;
  _Atomic(uint8_t) level;

  /* Written while one thread opens the table, and constant afterwards. */
  weir_table_stage_t stage;
  bool uses_pread; /* Weir reads it itself, and neither the Env nor a mapping does. */
  bool mapped;     /* The Env answers reads with its own memory. */
  bool has_filter; /* Whether or not it was loaded. */
  bool skips_filter;
  uint64_t index_bytes, mapped_bytes;
  uint64_t filter_bytes; /* On the heap, if loaded. */
  uint64_t number, file_bytes;
  weir_tail_t tail;
  weir_packed_index_t
      *packed_index;    /* LevelDB uses it in place, as it would a mapped block. May be NULL. */
  weir_bytes_t mapping; /* The whole file, if Weir has mapped it itself. */

  /* Only while it opens. */
  weir_opening_table_t opening;
  uint64_t start_ns;
  uint32_t levels_generation;
  char *tail_buffer;
  size_t tail_buffer_bytes;
  weir_extent_t tail_extent;

  weir_file_t file;

  /* Once it is retired. */
  weir_table_t *next_retired;
  void *env_file;

  char path[];
};

#endif
