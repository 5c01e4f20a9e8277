/* An independent audit of the data cache. Correctness does not depend on it.
 *
 * It takes recently written keys, which are the memtable's, and a rolling sample of cached rows,
 * and compares each cached row with LevelDB's own answer.
 *
 * Asking LevelDB runs the program's comparator, filter policy and Env, which is only known to be
 * safe inside one of the program's own gets. So a check is made there, after a hit: the get then
 * does what it would have done without Weir, one read of LevelDB. */
#ifndef WEIR_GLUE_CHECKER_H
#define WEIR_GLUE_CHECKER_H

#include <pthread.h>
#include <stdatomic.h>

#include "leveldb_glue/adapter/adapter.h"

enum { WEIR_CHECKER_QUEUE_BYTES = 2048 };

typedef struct weir_checker {
  /* Under heavy writes the queue is nearly always full, and a write only reads this. */
  _Atomic(bool) has_room;

  /* When the next check may start. Whoever makes it sets this to "never" meanwhile, and so owns the
   * fields after it. */
  _Atomic(uint64_t) due_ns;
  uint64_t interval_ns;
  uint64_t cursor;
  bool samples_next;

  /* Guarded by `lock`: written keys, each followed by its length as a uint16_t. */
  pthread_mutex_t lock;
  size_t queued_bytes;
  char queue[WEIR_CHECKER_QUEUE_BYTES];
} weir_checker_t;

void weir_checker_init(weir_checker_t *checker, uint64_t reads_per_second);
void weir_checker_destroy(weir_checker_t *checker);

static inline bool weir_checker_has_room(weir_checker_t *checker) {
  return atomic_load_explicit(&checker->has_room, memory_order_relaxed);
}

void weir_checker_note_write(weir_checker_t *checker, weir_bytes_t key);

/* Makes one check if the rate allows it. A row that differs is evicted, counted and reported. */
void weir_checker_turn(weir_db_t *db, uint64_t now_ns);

#endif
