#include "leveldb_glue/compaction/pacer.h"

#include <stdlib.h>

#include "controller/meter.h"

#define READERS_GONE_NS (10 * WEIR_MS)

/* Old losses say little about the present tree, so only this much of them is saved up. */
#define MOST_CREDIT_NS ((int64_t)(200 * WEIR_MS))

/* A thread gathers this much before it writes to the shared counter. */
enum { LOSS_BATCH_NS = 200000 };

/* A longer step from one block to the next is a seek, or the program's own time. */
enum { LONGEST_STEP_BYTES = 1 << 16, LONGEST_STEP_NS = 5000000 };

/* An iterator merges several tables, and takes turns between them. */
enum { WALKS = 4 };

static WEIR_THREAD_LOCAL uint64_t gathered_loss_ns, last_step_ns;
static WEIR_THREAD_LOCAL struct walk { uint32_t file_number, offset; } walks[WALKS];

void weir_pacer_init(weir_pacer_t *pacer) {
  *pacer = (weir_pacer_t){0};
  pthread_mutex_init(&pacer->lock, NULL);
}

void weir_pacer_destroy(weir_pacer_t *pacer) {
  pthread_mutex_destroy(&pacer->lock);
}

void weir_pacer_note_device_get(weir_pacer_t *pacer, uint64_t now_ns) {
  if (now_ns > pacer->last_get_ns + READERS_GONE_NS / 8) pacer->last_get_ns = now_ns;
}

/* With several databases, each batch goes to one of them, and in the long run each gets its due. */
void weir_pacer_note_loss(weir_pacer_t *pacer, uint64_t lost_ns) {
  gathered_loss_ns += lost_ns;
  if (gathered_loss_ns < LOSS_BATCH_NS) return;
  if (pacer->credit_ns < MOST_CREDIT_NS) pacer->credit_ns += (int64_t)gathered_loss_ns;
  gathered_loss_ns = 0;
}

void weir_pacer_note_scanned_block(weir_pacer_t *pacer, uint64_t file_number, uint64_t offset,
                                   uint64_t now_ns) {
  struct walk *walk = &walks[file_number % WALKS];
  const int64_t step_bytes = llabs((int32_t)((uint32_t)offset - walk->offset));
  if (walk->file_number == (uint32_t)file_number && step_bytes > 0 &&
      step_bytes <= LONGEST_STEP_BYTES && now_ns - last_step_ns <= LONGEST_STEP_NS) {
    weir_pacer_note_loss(pacer, now_ns - last_step_ns);
  }
  *walk = (struct walk){(uint32_t)file_number, (uint32_t)offset};
  last_step_ns = now_ns;
}

static bool is_awaited(const weir_pacer_t *pacer) {
  return pacer->demands > 0 || pacer->flush_due;
}

bool weir_pacer_is_pacing(weir_pacer_t *pacer, uint64_t now_ns) {
  pthread_mutex_lock(&pacer->lock);
  const bool pacing = !is_awaited(pacer) && now_ns <= pacer->last_get_ns + READERS_GONE_NS;
  pthread_mutex_unlock(&pacer->lock);
  return pacing;
}

bool weir_pacer_hold(weir_pacer_t *pacer, weir_job_t *job) {
  pthread_mutex_lock(&pacer->lock);
  const bool held = !is_awaited(pacer) && pacer->credit_ns < 0;
  if (held) pacer->held = job;
  pthread_mutex_unlock(&pacer->lock);
  return held;
}

void weir_pacer_charge(weir_pacer_t *pacer, uint64_t time_ns) {
  pacer->credit_ns -= (int64_t)time_ns;
}

/* Gives up the lock, and resumes the held job if there is one. */
static void unlock_and_resume(weir_pacer_t *pacer) {
  weir_job_t *job = pacer->held;
  pacer->held = NULL;
  pthread_mutex_unlock(&pacer->lock);
  if (job != NULL) job->resume(job);
}

bool weir_pacer_round(weir_pacer_t *pacer) {
  pthread_mutex_lock(&pacer->lock);
  const uint64_t last_get_ns = pacer->last_get_ns;
  const bool idle = last_get_ns == pacer->last_get_at_round_ns;
  pacer->last_get_at_round_ns = last_get_ns;
  if (pacer->held == NULL || idle || pacer->credit_ns >= 0) {
    unlock_and_resume(pacer);
    return false;
  }
  pthread_mutex_unlock(&pacer->lock);
  return true;
}

void weir_pacer_begin_demand(weir_pacer_t *pacer) {
  pthread_mutex_lock(&pacer->lock);
  pacer->demands++;
  unlock_and_resume(pacer);
}

void weir_pacer_end_demand(weir_pacer_t *pacer) {
  pthread_mutex_lock(&pacer->lock);
  pacer->demands--;
  pthread_mutex_unlock(&pacer->lock);
}

void weir_pacer_note_new_log(weir_pacer_t *pacer, uint64_t number) {
  pthread_mutex_lock(&pacer->lock);
  pacer->unflushed_log = pacer->newest_log;
  pacer->newest_log = number;
  pacer->flush_due = true;
  unlock_and_resume(pacer);
}

/* The removal of a still older log can come after the next memtable has filled. */
void weir_pacer_note_removed_log(weir_pacer_t *pacer, uint64_t number) {
  pthread_mutex_lock(&pacer->lock);
  if (number >= pacer->unflushed_log) pacer->flush_due = false;
  pthread_mutex_unlock(&pacer->lock);
}
