#include "controller/host/fork.h"

#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

/* A thread of Weir's can be waiting for LevelDB, and that for a lock which the forking thread has.
 */
enum { PATIENCE_SECONDS = 1 };

/* `forks` is | begun: 32 | under way: 32 |. */
#define FORK_BEGUN (UINT64_C(1) << 32)

static pthread_rwlock_t gate = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
static _Atomic(uint64_t) forks;
static _Atomic(uint32_t) generation;
static _Atomic(bool) unclean;
static __thread __attribute__((tls_model("initial-exec"))) bool owns_gate;

static void before_fork(void) {
  struct timespec deadline = {0, 0};
  (void)clock_gettime(CLOCK_REALTIME, &deadline);
  deadline.tv_sec += PATIENCE_SECONDS;
  owns_gate = pthread_rwlock_timedwrlock(&gate, &deadline) == 0;
  forks += FORK_BEGUN + 1;
}

static void in_parent(void) {
  forks--;
  if (owns_gate) pthread_rwlock_unlock(&gate);
}

static void in_child(void) {
  forks &= ~(FORK_BEGUN - 1);
  generation++;
  if (!owns_gate) unclean = true;
  /* The lock knows its owner by a thread id, which has just changed. */
  gate = (pthread_rwlock_t)PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
}

static bool watching;

static void start_watching(void) {
  watching = pthread_atfork(before_fork, in_parent, in_child) == 0;
}

bool weir_watch_forks(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, start_watching);
  return watching;
}

void weir_hold_forks(void) {
  pthread_rwlock_rdlock(&gate);
}

void weir_allow_forks(void) {
  pthread_rwlock_unlock(&gate);
}

uint32_t weir_process_generation(void) {
  return atomic_load_explicit(&generation, memory_order_relaxed);
}

bool weir_forked_cleanly(void) {
  return !unclean;
}

uint64_t weir_fork_mark(void) {
  return forks;
}

bool weir_forked_since(uint64_t mark) {
  return (uint32_t)mark != 0 || forks != mark;
}
