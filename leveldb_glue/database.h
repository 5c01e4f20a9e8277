/* What Weir keeps for one open database, and what the current thread is doing in it. */
#ifndef WEIR_GLUE_DATABASE_H
#define WEIR_GLUE_DATABASE_H

#include "controller/controller.h"
#include "leveldb_glue/adapter.h"
#include "leveldb_glue/checker.h"
#include "leveldb_glue/descriptors.h"
#include "leveldb_glue/levels.h"
#include "leveldb_glue/pacer.h"
#include "leveldb_glue/read_ahead.h"

struct weir_db {
  /* Constant while the database is open. */
  weir_t *weir;
  weir_member_t member;
  void *leveldb;
  bool has_table_cache;
  bool caches_rows, packs_indexes, paces_compactions;
  int io;
  uint32_t max_descriptors;
  bool own_env;

  /* Each with its own lock. */
  _Alignas(WEIR_CACHE_LINE_BYTES) weir_checker_t checker;
  weir_levels_t levels;
  weir_descriptors_t descriptors;
  weir_read_ahead_t read_ahead;
  weir_pacer_t pacer;

  /* The thread that runs the checker, refreshes the levels and resumes held compactions. */
  weir_worker_t keeper;
  _Atomic(bool) levels_stale;
  pthread_mutex_t refresh_lock;

  _Atomic(uint32_t) jobs;           /* Compactions that are scheduled or running. */
  _Atomic(uint32_t) foreign_tables; /* Open through the program's Env. */
  _Atomic(bool) default_env_maps;
  _Atomic(uint32_t) tail_per_million; /* Of the last table opened: its metadata over its size. */
  char name[];
};

/* LevelDB calls the caches with no context, so a get leaves this where they can find it. Accesses
 * outside any operation come from iterators. */
typedef struct weir_operation {
  weir_db_t *db;
  struct weir_operation *outer;
  weir_tally_t *tally; /* NULL if the operation is not measured. */
  weir_source_t source;
  bool is_get, timed;
  struct weir_traced_get *traced; /* Gathers the accesses of a get that is being traced. */

  /* What happened. */
  bool failed; /* LevelDB reports a missing table as a missing key, so the Env tells them apart. */
  bool reached_table, reached_last_level, loaded_last_level;
  bool ended_at_filter; /* The last table consulted counts among `filter_lookups`. */
  uint32_t filter_lookups;
  uint64_t load_ns;
  uint64_t table_start_ns; /* When it turned to the last table, if compactions are paced. */
} weir_operation_t;

extern WEIR_THREAD_LOCAL weir_operation_t *weir_operation;

static inline void weir_operation_begin(weir_operation_t *operation) {
  operation->outer = weir_operation;
  weir_operation = operation;
}

static inline void weir_operation_end(weir_operation_t *operation) {
  weir_operation = operation->outer;
}

/* Ends the operation with its scope, even if LevelDB throws. */
#define WEIR_SCOPED_OPERATION __attribute__((cleanup(weir_operation_end))) weir_operation_t

/* The operation that a cache access belongs to. For an iterator, that is `*scan`, set up here. */
static inline weir_operation_t *weir_current_operation(weir_db_t *db, weir_operation_t *scan) {
  if (weir_operation != NULL && weir_operation->db == db) return weir_operation;
  *scan = (weir_operation_t){
      .db = db, .tally = weir_meter_tally(db->weir->meter), .source = WEIR_FROM_SCAN};
  return scan;
}

static inline bool weir_in_background(const weir_db_t *db) {
  return weir_operation != NULL && weir_operation->db == db && weir_operation->tally == NULL;
}

/* Asks the keeper to read the levels again. */
void weir_db_mark_levels_stale(weir_db_t *db);

/* Reads them now if they are stale. False if memory ran out. */
bool weir_db_refresh_levels(weir_db_t *db);

/* Brings the cached tables' ranks in line with the levels, in table_cache.c. */
void weir_tables_reclassify(weir_db_t *db);

void weir_dispose_table(weir_entry_t *entry);
void weir_dispose_block(weir_entry_t *entry);

#endif
