/* The seam between the C++ adapter, which implements LevelDB's interfaces, and the C behind it.
 * Both languages read this header. */
#ifndef WEIR_GLUE_ADAPTER_H
#define WEIR_GLUE_ADAPTER_H

#include <stdbool.h>

#include "weir.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct weir_db weir_db_t;
typedef struct weir_table weir_table_t;
typedef struct weir_entry weir_entry_t;

typedef struct weir_bytes {
  const char *data;
  size_t size;
} weir_bytes_t;

typedef enum weir_found { WEIR_FOUND, WEIR_NOT_FOUND, WEIR_FAILED } weir_found_t;

/* A leveldb::Cache deleter, with its type hidden from C. */
typedef void (*weir_deleter_t)(void);

/* ---- Opening: open.c ---- */

/* An open in progress on this thread, which the hooks are to take over. */
typedef struct weir_opening {
  weir_t *weir;
  bool intercepted;
  weir_status_t status; /* Of Weir's own part in it. */
  char *message;
} weir_opening_t;

/* Returns the thread's pending open and clears it. NULL if there is none. */
weir_opening_t *weir_take_opening(void);
bool weir_has_opening(void);

/* The budget that WEIR_OPTIONS describes, created at the first call, in automatic/budget.c. */
weir_status_t weir_process_budget(weir_t **weir, char **message);

/* Says on stderr that `name` is not under Weir, and why. */
void weir_report_inactive(const char *name, const char *cause);

/* Fails an open in which LevelDB's call of `function` did not reach Weir. */
weir_status_t weir_hook_missed(const char *function, char **message);

/* ---- Life cycle: database.c ---- */

typedef struct weir_db_config {
  const char *name;
  bool bytewise;    /* The comparator is LevelDB's own. */
  bool default_env; /* So is the Env. */
  bool paranoid;
  int max_open_files;
} weir_db_config_t;

weir_status_t weir_db_create(weir_t *weir, const weir_db_config_t *config, weir_db_t **result,
                             char **message);

/* Until LevelDB has taken Weir's table cache, tables are none of Weir's business. If it never does,
 * the open fails, but only after recovery has run. */
void weir_db_note_table_cache(weir_db_t *db);
bool weir_db_has_table_cache(const weir_db_t *db);

/* Call once LevelDB has opened `leveldb`, a leveldb::DB, and stop before deleting that. */
weir_status_t weir_db_start(weir_db_t *db, void *leveldb, char **message);
void weir_db_stop(weir_db_t *db);
void weir_db_destroy(weir_db_t *db);

/* A forked child must leave an inherited database's part in the caches alone, since the parent's
 * other threads may have been at work there. It may close LevelDB's part unless that would wait for
 * a thread that the child lacks. */
bool weir_db_is_inherited(const weir_db_t *db);
bool weir_db_may_close_inherited(const weir_db_t *db);

/* The `weir.stats` property, to be freed. NULL if memory ran out. */
char *weir_db_statistics(weir_db_t *db);

/* ---- What this thread is doing: operation.c ---- */

/* Runs `work` as LevelDB's or Weir's own, which stays out of the measurements. */
void weir_run_unmeasured(weir_db_t *db, bool is_get, void (*work)(void *), void *argument);

/* Runs the program's own code, which may switch coroutines, with the operation set aside. */
void weir_call_program(void (*call)(void *), void *argument);

/* ---- Background work: background.c ---- */

/* What LevelDB gave to Env::Schedule. */
typedef struct weir_job {
  void (*work)(void *argument);
  void *argument;
  void (*resume)(struct weir_job *job); /* Schedules it again. */
} weir_job_t;

void weir_db_job_scheduled(weir_db_t *db);

/* False if the job is held back instead. It will then be resumed, maybe already has been. */
bool weir_db_run_job(weir_db_t *db, weir_job_t *job);

void weir_db_note_new_file(weir_db_t *db, const char *path);
void weir_db_note_removed_file(weir_db_t *db, const char *path);

/* Bracket a compaction that the program asked for. */
void weir_db_begin_manual_compaction(weir_db_t *db);
void weir_db_end_manual_compaction(weir_db_t *db);

/* ---- Gets: read_path.c ---- */

typedef struct weir_read {
  weir_bytes_t key;
  bool snapshot, fill_cache, verify_checksums;
} weir_read_t;

/* Answers through weir_adapter_deliver() or weir_adapter_fetch(), which get `read` back. */
weir_found_t weir_db_get(weir_db_t *db, weir_read_t *read);

/* ---- Writes: write_path.c. Begin every key before the write, and end every key after it. ---- */

void weir_db_begin_write(weir_db_t *db, weir_bytes_t key);

/* `value` is NULL for a delete and for a write that failed. */
void weir_db_end_write(weir_db_t *db, weir_bytes_t key, const weir_bytes_t *value);

/* ---- The table cache: table_cache.c. Handles stay valid until they are released. ---- */

weir_entry_t *weir_tables_lookup(weir_db_t *db, uint64_t file_number);

/* Caches a table that has just been opened. */
weir_entry_t *weir_tables_insert(weir_db_t *db, uint64_t file_number, void *value,
                                 weir_deleter_t deleter);
void weir_tables_release(weir_db_t *db, weir_entry_t *entry);
void weir_tables_erase(weir_db_t *db, uint64_t file_number);
void weir_tables_erase_all(weir_db_t *db);
uint64_t weir_tables_bytes(weir_db_t *db);
void *weir_entry_value(const weir_entry_t *entry);

/* ---- The block cache: block_cache.c ---- */

/* The id under which a table that is being opened will look for its blocks. */
uint64_t weir_blocks_new_id(weir_db_t *db);

weir_entry_t *weir_blocks_lookup(weir_db_t *db, uint64_t file_number, uint64_t offset);

/* NULL if the block is not taken; LevelDB then keeps it. */
weir_entry_t *weir_blocks_insert(weir_db_t *db, uint64_t file_number, uint64_t offset, void *value,
                                 size_t bytes, weir_deleter_t deleter);
void weir_blocks_release(weir_db_t *db, weir_entry_t *entry);
void weir_blocks_erase(weir_db_t *db, uint64_t file_number, uint64_t offset);
uint64_t weir_blocks_bytes(weir_db_t *db);

/* ---- Table files: table.c and table_io.c ---- */

/* Starts opening a table, for which LevelDB will be given `file`. NULL if memory ran out. */
weir_table_t *weir_table_create(weir_db_t *db, const char *path, const void *file);

/* Takes over `env_file`, which the Env opened for the table, or is NULL. */
void weir_table_destroy(weir_table_t *table, void *env_file);

/* Packing an index (see table_format.h). After a read that was the footer, the first call says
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

bool weir_db_has_own_env(const weir_db_t *db);

/* Whether Weir reads tables itself, with the two calls below. They return 0 or an errno value. */
bool weir_db_reads_tables(const weir_db_t *db);
int weir_table_open_file(weir_table_t *table);
int weir_table_read(weir_table_t *table, uint64_t offset, size_t bytes, char *scratch,
                    size_t *read_bytes);
const char *weir_table_path(const weir_table_t *table);

/* ---- Tables past those that the program's Env may hold: table_mapping.c ---- */

/* False if the table is to be opened through the Env, which then also reports any error. */
bool weir_table_map(weir_table_t *table);

/* Points `result` into the mapping. Returns 0 or an errno value. */
int weir_table_read_mapping(const weir_table_t *table, uint64_t offset, size_t bytes,
                            weir_bytes_t *result);

/* ---- Implemented by the adapter ---- */

void weir_adapter_deliver(weir_read_t *read, weir_bytes_t value);

/* Asks LevelDB. `value` points into the caller's result. */
weir_found_t weir_adapter_fetch(weir_read_t *read, weir_bytes_t *value);

/* Whether LevelDB's answer for `key` is `value`, or no row if that is NULL. Fills no cache. */
typedef enum weir_agreement { WEIR_AGREES, WEIR_DIFFERS, WEIR_UNKNOWN } weir_agreement_t;
weir_agreement_t weir_adapter_compare(void *leveldb, weir_bytes_t key, const weir_bytes_t *value);

/* Passes the `leveldb.sstables` property to `use` and returns its answer. False if memory ran out.
 */
bool weir_adapter_list_tables(void *leveldb, bool (*use)(void *context, const char *listing),
                              void *context);

void weir_adapter_delete(weir_deleter_t deleter, void *value);
void weir_adapter_close_file(void *env_file);

/* Does nothing. A call keeps the hooks in a static link. */
void weir_adapter_link_hooks(void);

#ifdef __cplusplus
}
#endif

#endif
