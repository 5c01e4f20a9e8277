/* An independent audit of the data cache. Correctness does not depend on it.
 *
 * It takes recently written keys, which are the memtable's, and a rolling sample of cached rows,
 * and compares each cached row with LevelDB's own answer. */
#ifndef WEIR_GLUE_CHECKER_H
#define WEIR_GLUE_CHECKER_H

#include <pthread.h>
#include <stdatomic.h>

#include "leveldb_glue/adapter.h"

enum { WEIR_CHECKER_QUEUE_BYTES = 2048 };

typedef struct weir_checker {
  /* Under heavy writes the queue is nearly always full, and a write only reads this. */
  _Atomic(bool) has_room;

  /* The keeper's own. */
  uint64_t reads_per_second;
  uint64_t last_round_ns;
  double allowance; /* Reads that may be made now. */
  uint64_t cursor;

  /* Held for each read of LevelDB, which is not made while there are `pauses`. */
  pthread_mutex_t read_lock;
  _Atomic(uint32_t) pauses;

  /* Guarded by `lock`: written keys, each after its length as a uint16_t. */
  pthread_mutex_t lock;
  size_t queued_bytes;
  char queue[WEIR_CHECKER_QUEUE_BYTES];
} weir_checker_t;

void weir_checker_init(weir_checker_t *checker, uint64_t reads_per_second);
void weir_checker_destroy(weir_checker_t *checker);

/* From the return of the first until the second, the checker is not inside LevelDB. Pauses nest. */
void weir_checker_pause(weir_checker_t *checker);
void weir_checker_resume(weir_checker_t *checker);

static inline bool weir_checker_has_room(weir_checker_t *checker) {
  return atomic_load_explicit(&checker->has_room, memory_order_relaxed);
}

void weir_checker_note_write(weir_db_t *db, weir_bytes_t key);

/* Makes as many checks as the rate allows. A row that differs is evicted, counted and reported. */
void weir_checker_round(weir_db_t *db);

#endif
