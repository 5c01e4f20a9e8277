#include "leveldb_glue/adapter/automatic/budget.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "controller/text/message.h"

weir_status_t weir_process_budget(weir_t **weir, char **message) {
  static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  static weir_t *budget;
  static pid_t creator; /* A forked child has none of its parent's threads, so it starts afresh. */
  weir_status_t status = WEIR_OK;
  char *cause = NULL;
  pthread_mutex_lock(&lock);
  if (budget == NULL || creator != getpid()) {
    /* The options name files to write, which a set-user-ID program must not take from its caller.
     */
    status = weir_create(secure_getenv("WEIR_OPTIONS"), &budget, &cause);
    creator = getpid();
  }
  *weir = budget;
  pthread_mutex_unlock(&lock);
  if (status != WEIR_OK)
    weir_fail(message, status, "WEIR_OPTIONS: %s", cause != NULL ? cause : "out of memory");
  free(cause);
  return status;
}
