#include "controller/host/worker.h"

#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "controller/host/fork.h"
#include "controller/text/message.h"

struct timespec weir_deadline(clockid_t clock, uint64_t timeout_ns) {
  const uint64_t at_ns = weir_clock_ns(clock) + timeout_ns;
  return (struct timespec){(time_t)(at_ns / WEIR_SECOND), (long)(at_ns % WEIR_SECOND)};
}

void weir_worker_init(weir_worker_t *worker) {
  memset(worker, 0, sizeof *worker);
  worker->process_generation = weir_process_generation();
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  pthread_cond_init(&worker->wake, &attributes);
  pthread_condattr_destroy(&attributes);
  pthread_mutex_init(&worker->lock, NULL);
}

static void *run_worker(void *context) {
  weir_worker_t *worker = context;
  weir_hold_forks();
  void *result = worker->run(worker->context);
  weir_allow_forks();
  return result;
}

weir_status_t weir_worker_start(weir_worker_t *worker, const char *name, void *(*run)(void *),
                                void *context, char **message) {
  if (!weir_watch_forks()) return weir_out_of_memory(message);
  worker->run = run;
  worker->context = context;
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  pthread_mutex_lock(&worker->lock);
  const int error = weir_stack_start_thread(&worker->stack, &worker->thread, run_worker, worker);
  pthread_mutex_unlock(&worker->lock);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  if (error != 0) {
    return weir_fail(message, WEIR_RESOURCE, "cannot start the %s thread: %s", name,
                     strerror(error));
  }
  (void)pthread_setname_np(worker->thread, name);
  worker->process = getpid();
  return WEIR_OK;
}

/* Readers take the lock to wake the thread, so it is not held over a system call. */
static void shed_stack(weir_worker_t *worker) {
  pthread_mutex_lock(&worker->lock);
  const weir_stack_t stack = worker->stack;
  pthread_mutex_unlock(&worker->lock);
  weir_stack_shed(stack);
}

static bool sleep_for(weir_worker_t *worker, uint64_t timeout_ns, bool wakeable) {
  const bool timed = timeout_ns != WEIR_FOREVER;
  const struct timespec deadline = weir_deadline(CLOCK_MONOTONIC, timed ? timeout_ns : 0);
  weir_allow_forks();
  pthread_mutex_lock(&worker->lock);
  for (int error = 0; error == 0 && !(wakeable && worker->woken) && !worker->stopping;) {
    error = timed ? pthread_cond_timedwait(&worker->wake, &worker->lock, &deadline)
                  : pthread_cond_wait(&worker->wake, &worker->lock);
  }
  if (wakeable) worker->woken = false;
  const bool go_on = !worker->stopping;
  pthread_mutex_unlock(&worker->lock);
  weir_hold_forks();
  return go_on;
}

bool weir_worker_wait(weir_worker_t *worker, uint64_t timeout_ns) {
  shed_stack(worker);
  return sleep_for(worker, timeout_ns, true);
}

bool weir_worker_pause(weir_worker_t *worker, uint64_t time_ns) {
  return sleep_for(worker, time_ns, false);
}

static void signal_with(weir_worker_t *worker, bool *flag) {
  /* In a forked child nobody would answer, and the condition would wait for that. */
  if (worker->process_generation != weir_process_generation()) return;
  pthread_mutex_lock(&worker->lock);
  if (!*flag) pthread_cond_signal(&worker->wake);
  *flag = true;
  pthread_mutex_unlock(&worker->lock);
}

void weir_worker_wake(weir_worker_t *worker) {
  signal_with(worker, &worker->woken);
}

bool weir_worker_stop(weir_worker_t *worker, uint64_t timeout_ns) {
  pid_t own = getpid();
  if (!atomic_compare_exchange_strong(&worker->process, &own, 0)) return true;
  signal_with(worker, &worker->stopping);
  if (timeout_ns == WEIR_FOREVER) return pthread_join(worker->thread, NULL) == 0;
  const struct timespec deadline = weir_deadline(CLOCK_REALTIME, timeout_ns);
  if (pthread_timedjoin_np(worker->thread, NULL, &deadline) == 0) return true;
  pthread_detach(worker->thread);
  return false;
}

void weir_worker_destroy(weir_worker_t *worker) {
  /* In a forked child the condition still lists the parent's sleeper, and would wait for it. */
  if (worker->process != 0) return;
  pthread_cond_destroy(&worker->wake);
  pthread_mutex_destroy(&worker->lock);
}
