/* A program that exits without closing its databases. */
#include <stdlib.h>
#include <unistd.h>

#include "controller/controller.h"

/* exit() may be called with any lock held, even from a signal handler, so no wait is for ever. */
#define PATIENCE_NS (2 * WEIR_SECOND)

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static weir_t *alive;
static _Atomic(pid_t) watcher; /* A forked child that only exits has nothing to stop. */

static bool lock_soon(pthread_mutex_t *mutex) {
  const struct timespec deadline = weir_deadline(CLOCK_REALTIME, PATIENCE_NS);
  return pthread_mutex_timedlock(mutex, &deadline) == 0;
}

static void wind_down(weir_t *weir) {
  if (weir->worker.process != getpid() || !lock_soon(&weir->lock)) return;
  for (weir_member_t *member = weir->members; member != NULL; member = member->next) {
    (void)weir_worker_stop(member->keeper, PATIENCE_NS);
  }
  pthread_mutex_unlock(&weir->lock);
  /* The callback's context may be gone by now. */
  if (lock_soon(&weir->callback_lock)) {
    weir->callback = NULL;
    pthread_mutex_unlock(&weir->callback_lock);
  }
  (void)weir_worker_stop(&weir->worker, PATIENCE_NS);
  weir_stats_file_finish(weir->stats_file, PATIENCE_NS);
  (void)weir_writer_finish(weir->log);
  if (!lock_soon(&weir->tracer.lock)) return;
  pthread_mutex_unlock(&weir->tracer.lock);
  weir_tracer_stop(&weir->tracer);
}

static void wind_down_all(void) {
  if (watcher != getpid() || !lock_soon(&lock)) return;
  for (weir_t *weir = alive; weir != NULL; weir = weir->next_alive) wind_down(weir);
  pthread_mutex_unlock(&lock);
}

void weir_watch_exit(weir_t *weir) {
  pthread_mutex_lock(&lock);
  if (watcher != 0 || atexit(wind_down_all) == 0) watcher = getpid();
  weir->next_alive = alive;
  alive = weir;
  pthread_mutex_unlock(&lock);
}

void weir_unwatch_exit(weir_t *weir) {
  pthread_mutex_lock(&lock);
  weir_t **link = &alive;
  while (*link != NULL && *link != weir) link = &(*link)->next_alive;
  if (*link != NULL) *link = weir->next_alive;
  pthread_mutex_unlock(&lock);
}
