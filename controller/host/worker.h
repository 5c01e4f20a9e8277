/* A background thread that can be woken and stopped, and the clock. */
#ifndef WEIR_CONTROLLER_WORKER_H
#define WEIR_CONTROLLER_WORKER_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>
#include <time.h>

#include "controller/host/stack.h"
#include "weir.h"

#define WEIR_MS UINT64_C(1000000)
#define WEIR_SECOND UINT64_C(1000000000)
#define WEIR_FOREVER UINT64_MAX

static inline uint64_t weir_clock_ns(clockid_t clock) {
  struct timespec now = {0, 0};
  (void)clock_gettime(clock, &now);
  return (uint64_t)now.tv_sec * WEIR_SECOND + (uint64_t)now.tv_nsec;
}

static inline uint64_t weir_now_ns(void) {
  return weir_clock_ns(CLOCK_MONOTONIC);
}

struct timespec weir_deadline(clockid_t clock, uint64_t timeout_ns);

typedef struct weir_worker {
  pthread_t thread;
  void *(*run)(void *);
  void *context;
  uint32_t process_generation;
  _Atomic(pid_t) process; /* That started the thread, or 0. A forked child has no thread to stop. */

  pthread_mutex_t lock;
  pthread_cond_t wake;
  bool woken, stopping;
  weir_stack_t stack;
} weir_worker_t;

void weir_worker_init(weir_worker_t *worker);

/* The thread blocks every signal, so the host's handlers never run on it, and holds
 * forks back except while it sleeps here (fork.h). `name` has at most 15
 * characters. */
weir_status_t weir_worker_start(weir_worker_t *worker, const char *name, void *(*run)(void *),
                                void *context, char **message);

/* For the thread: sleeps until it is woken or `timeout_ns` has passed. False once it should stop.
 */
bool weir_worker_wait(weir_worker_t *worker, uint64_t timeout_ns);

/* Sleeps the whole time. A wake meanwhile is kept for the next wait. */
bool weir_worker_pause(weir_worker_t *worker, uint64_t time_ns);

void weir_worker_wake(weir_worker_t *worker);

/* Stops the thread, if there is one, and waits for it. False if it is still running after
 * `timeout_ns`: it is then detached, and all that it uses must be left to it. */
bool weir_worker_stop(weir_worker_t *worker, uint64_t timeout_ns);

/* Requires that the thread has stopped and that nobody will wake it. */
void weir_worker_destroy(weir_worker_t *worker);

#endif
