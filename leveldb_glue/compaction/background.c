#include "leveldb_glue/compaction/background.h"

#include "controller/host/fork.h"
#include "leveldb_glue/compaction/pacer.h"
#include "leveldb_glue/database.h"
#include "leveldb_glue/tables/file_names.h"
#include "leveldb_glue/tracing.h"
#include "leveldb_glue/unmeasured.h"

void weir_db_job_scheduled(weir_db_t *db) {
  db->job_generation = weir_process_generation();
  db->jobs++;
}

/* With no flush due, no manual compaction and no level over its size, LevelDB has only one reason
 * left for a job: the gets that passed through a table. */
static bool is_optional(weir_db_t *db) {
  if (!db->paces_compactions || !weir_pacer_is_pacing(&db->pacer, weir_now_ns())) return false;
  /* A forked child has no keeper to resume a job. */
  return !weir_db_is_inherited(db) && weir_db_refresh_levels(db) && !db->levels.over_size;
}

bool weir_db_run_job(weir_db_t *db, weir_job_t *job) {
  const bool optional = is_optional(db);
  /* Once the job is held, another thread may run it and close the database. */
  db->jobs++;
  const bool held = optional && weir_pacer_hold(&db->pacer, job);
  if (held) {
    db->weir->gauges.held_compactions++;
    weir_worker_wake(&db->keeper);
  } else {
    const uint64_t start_ns = weir_now_ns();
    weir_run_unmeasured(db, false, job->work, job->argument);
    if (optional) weir_pacer_charge(&db->pacer, weir_now_ns() - start_ns);
    weir_db_mark_levels_stale(db);
    db->jobs--;
  }
  db->jobs--;
  return !held;
}

void weir_db_note_new_file(weir_db_t *db, const char *path) {
  if (!weir_is_log(path)) return;
  weir_pacer_note_new_log(&db->pacer, weir_number_of(path));
  if (weir_tracer_on(&db->weir->tracer)) weir_trace_event(db, WEIR_TRACE_FLUSH, 0);
}

/* A memtable can be flushed in the middle of a long compaction. */
void weir_db_note_removed_file(weir_db_t *db, const char *path) {
  if (!weir_is_log(path)) return;
  weir_pacer_note_removed_log(&db->pacer, weir_number_of(path));
  weir_db_mark_levels_stale(db);
}

void weir_db_begin_manual_compaction(weir_db_t *db) {
  weir_pacer_begin_demand(&db->pacer);
}

void weir_db_end_manual_compaction(weir_db_t *db) {
  weir_pacer_end_demand(&db->pacer);
  db->levels_stale = true;
  (void)weir_db_refresh_levels(db);
}
