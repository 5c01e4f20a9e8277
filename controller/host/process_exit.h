/* A program that exits without closing its databases. Weir's threads are then stopped before the
 * objects that they use are destroyed, and its files are completed. */
#ifndef WEIR_CONTROLLER_PROCESS_EXIT_H
#define WEIR_CONTROLLER_PROCESS_EXIT_H

#include <pthread.h>
#include <stdbool.h>

#include "controller/host/worker.h"

/* exit() may be called with any lock held, even from a signal handler, so no wait is for ever. */
#define WEIR_EXIT_PATIENCE_NS (2 * WEIR_SECOND)

typedef struct weir_exit_watch {
  void (*wind_down)(void *context);
  void *context;
  struct weir_exit_watch *next;
} weir_exit_watch_t;

/* A watch that was never started may be ended too. */
void weir_watch_exit(weir_exit_watch_t *watch, void (*wind_down)(void *context), void *context);
void weir_unwatch_exit(weir_exit_watch_t *watch);

/* False if the lock was not to be had within the patience. */
bool weir_lock_soon(pthread_mutex_t *mutex);

#endif
