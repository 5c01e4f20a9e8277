/* An open table: its file, what its metadata takes, and its entry in the metadata cache.
 *
 * LevelDB opens a table with up to four reads, all at the end of the file:
 *
 *   | data blocks ... | filter | metaindex | index | footer |
 *                        4th       3rd        2nd     1st
 *
 * Watching them gives the bytes that the table holds on the heap, with no private struct read. */
#ifndef WEIR_GLUE_TABLE_H
#define WEIR_GLUE_TABLE_H

#include "leveldb_glue/operation.h"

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
  bool mapped;     /* The Env answers reads with its own memory. */
  bool has_filter; /* Whether or not it was loaded. */
  bool skips_filter;
  uint64_t index_bytes, mapped_bytes;
  uint64_t filter_bytes; /* On the heap, if loaded. */
  uint64_t number, file_bytes;
  char *packed_index;   /* LevelDB uses it in place, as it would a mapped block. May be NULL. */
  weir_bytes_t mapping; /* The whole file, if Weir has mapped it itself. */

  /* Only while it opens. */
  weir_opening_table_t opening;
  uint64_t start_ns;
  uint32_t levels_generation;
  weir_tail_t tail;
  char *tail_buffer;
  size_t tail_buffer_bytes;
  weir_extent_t tail_extent;

  _Atomic(uint64_t) next_offset; /* Where the last scan read ended. */
  weir_file_t file;

  /* Once it is retired. */
  weir_table_t *next_retired;
  void *env_file;

  char path[];
};

/* A table's charge with its filter, and without it if that could be skipped. */
typedef struct weir_table_size {
  uint64_t full_bytes, lean_bytes;
} weir_table_size_t;

weir_table_size_t weir_table_size(const weir_table_t *table);

/* Ends the opening of the table that LevelDB is inserting with `value`, and sets its charge. */
weir_table_t *weir_table_finish_opening(weir_db_t *db, uint64_t file_number, const void *value);

/* Any thread can evict a table, but a file of the program's own Env is the program's code. So it is
 * closed by this call, to be made where LevelDB's own table cache might close it. */
void weir_close_retired_tables(weir_db_t *db);

#endif
