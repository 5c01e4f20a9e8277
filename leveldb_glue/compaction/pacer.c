#include "leveldb_glue/compaction/pacer.h"

#include "controller/meter.h"

/* What a written byte is worth in a reader's time. A compaction's own time, 5 to 10 ns a byte, ends
 * at the page cache on a fast disk. It leaves out the wear, and the cached blocks made useless. */
enum { WRITTEN_BYTE_NS = 20 };

/* A program that opens the database for a few gets should not pay for a compaction each time. */
enum { FIRST_DEBT_BYTES = 1 << 20 };

/* Old losses say little about the present tree, so only this much of them is saved up. */
#define MOST_CREDIT_NS ((int64_t)(200 * WEIR_MS))

void weir_pacer_init(weir_pacer_t *pacer, weir_pace_t pace) {
  *pacer = (weir_pacer_t){.pace = pace, .debt_ns = (int64_t)FIRST_DEBT_BYTES * WRITTEN_BYTE_NS};
  pthread_mutex_init(&pacer->lock, NULL);
}

void weir_pacer_destroy(weir_pacer_t *pacer) {
  pthread_mutex_destroy(&pacer->lock);
}

/* Gives up the lock, and resumes the held job if there is one. */
static void unlock_and_resume(weir_pacer_t *pacer) {
  weir_job_t *job = pacer->held;
  pacer->held = NULL;
  if (job != NULL) pacer->counts_losses = false;
  pthread_mutex_unlock(&pacer->lock);
  if (job != NULL) job->resume(job);
}

/* The log that opening creates has no memtable before it. */
void weir_pacer_open(weir_pacer_t *pacer) {
  pthread_mutex_lock(&pacer->lock);
  pacer->flush_due = false;
  pacer->open = true;
  pthread_mutex_unlock(&pacer->lock);
}

void weir_pacer_close(weir_pacer_t *pacer) {
  pthread_mutex_lock(&pacer->lock);
  pacer->closing = true;
  pacer->open = false;
  unlock_and_resume(pacer);
}

void weir_pacer_begin_demand(weir_pacer_t *pacer) {
  pthread_mutex_lock(&pacer->lock);
  pacer->demands++;
  pacer->flush_expected = true;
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
  pacer->flush_expected = false;
  unlock_and_resume(pacer);
}

/* The removal of a still older log can come after the next memtable has filled. */
void weir_pacer_note_removed_log(weir_pacer_t *pacer, uint64_t number) {
  pthread_mutex_lock(&pacer->lock);
  if (number >= pacer->unflushed_log) pacer->flush_due = false;
  pthread_mutex_unlock(&pacer->lock);
}

weir_job_fate_t weir_pacer_admit(weir_pacer_t *pacer, weir_job_t *optional_job) {
  pthread_mutex_lock(&pacer->lock);
  weir_job_fate_t fate = WEIR_JOB_AWAITED;
  if (pacer->open && pacer->demands == 0 && !pacer->flush_due) {
    const bool payable = pacer->pace == WEIR_PACE_WHEN_PAID;
    fate = payable && pacer->debt_ns <= 0 ? WEIR_JOB_PAID : WEIR_JOB_HELD;
    if (fate == WEIR_JOB_HELD) pacer->held = optional_job;
    pacer->counts_losses = payable;
  }
  pthread_mutex_unlock(&pacer->lock);
  return fate;
}

/* An Env with several threads may have brought the next job already. */
void weir_pacer_charge(weir_pacer_t *pacer, uint64_t time_ns) {
  pthread_mutex_lock(&pacer->lock);
  const uint64_t bytes_ns = atomic_exchange(&pacer->output_bytes, 0) * WRITTEN_BYTE_NS;
  if (pacer->debt_ns < -MOST_CREDIT_NS) pacer->debt_ns = -MOST_CREDIT_NS;
  pacer->debt_ns += (int64_t)(time_ns > bytes_ns ? time_ns : bytes_ns);
  pacer->counts_losses = pacer->held != NULL;
  pthread_mutex_unlock(&pacer->lock);
}

/* A memtable can be flushed in the middle of a compaction, and is no part of its price. */
void weir_pacer_note_new_table(weir_pacer_t *pacer, uint64_t number) {
  if (pacer->counts_losses && !pacer->flush_due) pacer->output_number = number;
}

void weir_pacer_note_opened_table(weir_pacer_t *pacer, uint64_t number, uint64_t file_bytes) {
  if (atomic_compare_exchange_strong(&pacer->output_number, &number, 0))
    pacer->output_bytes += file_bytes;
}

void weir_pacer_pay(weir_pacer_t *pacer, uint64_t lost_ns) {
  if (atomic_fetch_sub(&pacer->debt_ns, (int64_t)lost_ns) > (int64_t)lost_ns) return;
  pthread_mutex_lock(&pacer->lock);
  unlock_and_resume(pacer);
}
