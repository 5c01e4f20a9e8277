#include "tuning/support/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "cli/support/tool.h"

typedef struct pool {
  void (*work)(void *context, size_t index);
  void *context;
  size_t count;
  _Atomic(size_t) next;
} pool_t;

static void *drain(void *argument) {
  pool_t *pool = argument;
  for (size_t index; (index = pool->next++) < pool->count;) pool->work(pool->context, index);
  return NULL;
}

void for_each_in_parallel(size_t count, void (*work)(void *context, size_t index), void *context,
                          size_t threads) {
  cpu_set_t cores;
  if (threads == 0)
    threads = sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores) : 1;
  pool_t pool = {work, context, count, 0};
  pthread_t *others = allocate(threads, sizeof *others);
  size_t started = 0;
  while (started + 1 < threads && started + 1 < count &&
         pthread_create(&others[started], NULL, drain, &pool) == 0)
    started++;
  (void)drain(&pool);
  while (started > 0) (void)pthread_join(others[--started], NULL);
  free(others);
}
