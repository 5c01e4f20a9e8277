#include "controller/host/process_exit.h"

#include <stdlib.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static weir_exit_watch_t *watches;
static _Atomic(pid_t) watcher; /* A forked child that only exits has nothing to stop. */

bool weir_lock_soon(pthread_mutex_t *mutex) {
  const struct timespec deadline = weir_deadline(CLOCK_REALTIME, WEIR_EXIT_PATIENCE_NS);
  return pthread_mutex_timedlock(mutex, &deadline) == 0;
}

static void wind_down_all(void) {
  if (watcher != getpid() || !weir_lock_soon(&lock)) return;
  for (const weir_exit_watch_t *watch = watches; watch != NULL; watch = watch->next)
    watch->wind_down(watch->context);
  pthread_mutex_unlock(&lock);
}

void weir_watch_exit(weir_exit_watch_t *watch, void (*wind_down)(void *context), void *context) {
  pthread_mutex_lock(&lock);
  if (watcher != 0 || atexit(wind_down_all) == 0) watcher = getpid();
  *watch = (weir_exit_watch_t){wind_down, context, watches};
  watches = watch;
  pthread_mutex_unlock(&lock);
}

void weir_unwatch_exit(weir_exit_watch_t *watch) {
  pthread_mutex_lock(&lock);
  weir_exit_watch_t **link = &watches;
  while (*link != NULL && *link != watch) link = &(*link)->next;
  if (*link != NULL) *link = watch->next;
  pthread_mutex_unlock(&lock);
}
