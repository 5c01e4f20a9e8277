/* An open table: its file, what its metadata takes, and its entry in the metadata cache.
 *
 * LevelDB opens a table with up to four reads, all at the end of the file:
 *
 *   | data blocks ... | filter | metaindex | index | footer |
 *                        4th       3rd        2nd     1st
 *
 * Watching them gives the bytes that the table holds on the heap. */
#ifndef WEIR_GLUE_TABLE_H
#define WEIR_GLUE_TABLE_H

#include "leveldb_glue/types.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Starts opening a table, for which LevelDB will be given `file`. NULL if memory ran out. */
weir_table_t *weir_table_create(weir_db_t *db, const char *path, const void *file);

/* Takes over `env_file`, which the Env opened for the table, or is NULL. */
void weir_table_destroy(weir_table_t *table, void *env_file);

/* Packing an index (see index_packing.h). After a read that was the footer, the first call says
 * where the index is. The second takes that block and may give a footer to answer with instead. If
 * it did, the third answers the next read. */
bool weir_table_wants_index(const weir_table_t *table, weir_bytes_t footer, uint64_t *offset,
                            size_t *bytes);
bool weir_table_pack_index(weir_table_t *table, weir_bytes_t index, weir_bytes_t footer,
                           char *new_footer);
bool weir_table_serve_index(weir_table_t *table, uint64_t offset, weir_bytes_t *index);

/* Whether the table's next read, of `bytes`, is for a filter that is not to be loaded. */
bool weir_table_refuses_read(weir_table_t *table, size_t bytes);

/* Reports a read as it is handed to LevelDB. `result` is NULL if it failed. */
void weir_table_note_read(weir_table_t *table, uint64_t offset, const weir_bytes_t *result,
                          const char *scratch);

const char *weir_table_path(const weir_table_t *table);

/* A table's charge with its filter, and without it if that could be skipped. */
typedef struct weir_table_sizes {
  uint64_t full_bytes, lean_bytes;
} weir_table_size_t;

weir_table_size_t weir_table_size(const weir_table_t *table);

/* Ends the opening of the table that LevelDB is inserting with `value`, and sets its charge. */
weir_table_t *weir_table_finish_opening(weir_db_t *db, uint64_t file_number, void *value);

/* Any thread can evict a table, but a file of the program's own Env is the program's code. So it is
 * closed by this call, to be made where LevelDB's own table cache might close it. */
void weir_close_retired_tables(weir_db_t *db);

#ifdef __cplusplus
}
#endif

#endif
