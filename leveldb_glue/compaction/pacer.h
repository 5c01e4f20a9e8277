/* Decides when an optional compaction may run: one that reads have set off.
 *
 * LevelDB compacts a table once a hundred or so gets have passed through it, as if each had cost a
 * disk seek. With its filter in memory each costs less than a microsecond, while the compaction
 * rewrites megabytes. So each one leaves a debt, and the next waits until readers have lost that
 * much time to the shape of the tree.
 *
 * A job is held back by not running it. LevelDB schedules no other meanwhile, so all that could
 * wait for one lets it go: a full memtable, a manual compaction, and closing. */
#ifndef WEIR_GLUE_PACER_H
#define WEIR_GLUE_PACER_H

#include <pthread.h>
#include <stdatomic.h>

#include "leveldb_glue/types.h"

typedef enum weir_pace {
  WEIR_PACE_AS_LEVELDB, /* No job is optional. */
  WEIR_PACE_WHEN_PAID,
  WEIR_PACE_NEVER
} weir_pace_t;

typedef struct weir_pacer {
  weir_pace_t pace;
  _Atomic(bool) counts_losses; /* A job waits for them, or is running up the next debt. */
  _Atomic(int64_t) debt_ns;
  _Atomic(uint64_t) output_number, output_bytes; /* The latest table written, and the job's sum. */

  /* Written under `lock`. */
  pthread_mutex_t lock;
  weir_job_t *held;
  _Atomic(uint32_t) demands;
  _Atomic(bool) open, closing, flush_due;
  _Atomic(bool) flush_expected; /* No memtable has filled since the latest demand began. */
  uint64_t newest_log, unflushed_log;
} weir_pacer_t;

void weir_pacer_init(weir_pacer_t *pacer, weir_pace_t pace);
void weir_pacer_destroy(weir_pacer_t *pacer);

/* No job is held before the first of these, or after the second. */
void weir_pacer_open(weir_pacer_t *pacer);
void weir_pacer_close(weir_pacer_t *pacer);

/* Nor between these two. Demands nest. */
void weir_pacer_begin_demand(weir_pacer_t *pacer);
void weir_pacer_end_demand(weir_pacer_t *pacer);

/* Nor from the creation of a memtable's log until the one before it is removed. */
void weir_pacer_note_new_log(weir_pacer_t *pacer, uint64_t number);
void weir_pacer_note_removed_log(weir_pacer_t *pacer, uint64_t number);

typedef enum weir_job_fate {
  WEIR_JOB_HELD,    /* It will be resumed, maybe already has been. */
  WEIR_JOB_AWAITED, /* Run it, since somebody may be waiting. */
  WEIR_JOB_PAID     /* Run it, then call weir_pacer_charge(). */
} weir_job_fate_t;

weir_job_fate_t weir_pacer_admit(weir_pacer_t *pacer, weir_job_t *optional_job);

/* Adds the price of the job's time, and of the tables that it wrote, to the debt. */
void weir_pacer_charge(weir_pacer_t *pacer, uint64_t time_ns);

/* LevelDB opens each table that it has written, which tells its size. */
void weir_pacer_note_new_table(weir_pacer_t *pacer, uint64_t number);
void weir_pacer_note_opened_table(weir_pacer_t *pacer, uint64_t number, uint64_t file_bytes);

static inline bool weir_pacer_counts_losses(weir_pacer_t *pacer) {
  return atomic_load_explicit(&pacer->counts_losses, memory_order_relaxed);
}

/* Resumes the held job if this clears the debt. That runs the program's Env, so only a reader of
 * this database may call it. */
void weir_pacer_pay(weir_pacer_t *pacer, uint64_t lost_ns);

#endif
