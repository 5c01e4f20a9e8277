/* Shares the device between gets and compactions, under direct I/O.
 *
 * LevelDB compacts a table once a hundred or so gets have passed through it, as if each had cost a
 * disk seek. With its filter in memory each costs about a microsecond, while the compaction slows
 * every read for as long as it runs. So while gets use the device, these optional compactions get
 * only as much time as readers have lost in tables that lacked their key, and iterators in walking
 * through tables that lie over others.
 *
 * A job is held back by not running it. LevelDB schedules no other meanwhile, so all that could
 * wait for one lets it go: a full memtable, a manual compaction, and closing. */
#ifndef WEIR_GLUE_PACER_H
#define WEIR_GLUE_PACER_H

#include <pthread.h>
#include <stdatomic.h>

#include "leveldb_glue/types.h"

typedef struct weir_pacer {
  _Atomic(uint64_t) last_get_ns; /* That read from the device; roughly. */
  _Atomic(int64_t) credit_ns;    /* Readers' lost time, less that of optional compactions. */

  /* Guarded by `lock`. */
  pthread_mutex_t lock;
  weir_job_t *held;
  uint32_t demands;
  uint64_t newest_log, unflushed_log;
  bool flush_due;
  uint64_t last_get_at_round_ns;
} weir_pacer_t;

void weir_pacer_init(weir_pacer_t *pacer);
void weir_pacer_destroy(weir_pacer_t *pacer);

void weir_pacer_note_device_get(weir_pacer_t *pacer, uint64_t now_ns);

/* Time that a reader spent in a table which a compaction could have spared it. */
void weir_pacer_note_loss(weir_pacer_t *pacer, uint64_t lost_ns);

/* Only then does a further loss change anything soon. */
static inline bool weir_pacer_is_in_debt(weir_pacer_t *pacer) {
  return atomic_load_explicit(&pacer->credit_ns, memory_order_relaxed) < 0;
}

/* An iterator has come to a block of a table that lies over others. If it came from the block
 * beside that one, the time since is lost. */
void weir_pacer_note_scanned_block(weir_pacer_t *pacer, uint64_t file_number, uint64_t offset,
                                   uint64_t now_ns);

/* Whether gets are using the device, and nobody waits for the next job. */
bool weir_pacer_is_pacing(weir_pacer_t *pacer, uint64_t now_ns);

/* Keeps an optional job until it may be resumed. If false, run it now and charge its time. */
bool weir_pacer_hold(weir_pacer_t *pacer, weir_job_t *job);
void weir_pacer_charge(weir_pacer_t *pacer, uint64_t time_ns);

/* Resumes the held job if it is paid for, or if no get has used the device since the last round.
 * Returns whether one is still held. */
bool weir_pacer_round(weir_pacer_t *pacer);

/* No job is held between these two. Demands nest. */
void weir_pacer_begin_demand(weir_pacer_t *pacer);
void weir_pacer_end_demand(weir_pacer_t *pacer);

/* Nor from the creation of a memtable's log until the one before it is removed. */
void weir_pacer_note_new_log(weir_pacer_t *pacer, uint64_t number);
void weir_pacer_note_removed_log(weir_pacer_t *pacer, uint64_t number);

#endif
