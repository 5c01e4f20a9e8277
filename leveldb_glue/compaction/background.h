/* LevelDB's background work: flushes and compactions, and when each may run. */
#ifndef WEIR_GLUE_BACKGROUND_H
#define WEIR_GLUE_BACKGROUND_H

#include "leveldb_glue/types.h"

#ifdef __cplusplus
extern "C" {
#endif

void weir_db_job_scheduled(weir_db_t *db, weir_job_t *job);

/* False if the job is held back instead. It will then be resumed, maybe already has been. */
bool weir_db_run_job(weir_db_t *db, weir_job_t *job);

/* Whether to fail the creation of this file, which ends the compaction that wants it. */
bool weir_db_refuses_file(const weir_db_t *db, const char *path);

void weir_db_note_new_file(weir_db_t *db, const char *path);
void weir_db_note_removed_file(weir_db_t *db, const char *path);

/* Bracket a call that waits for background work, such as CompactRange. */
void weir_db_begin_demand(weir_db_t *db);
void weir_db_end_demand(weir_db_t *db);

#ifdef __cplusplus
}
#endif

#endif
