/* The stacks of Weir's own threads. They use a few pages of them, but mlockall() fills them all. */
#ifndef WEIR_CONTROLLER_STACK_H
#define WEIR_CONTROLLER_STACK_H

#include <pthread.h>

/* All zeros if it is not known. */
typedef struct weir_stack {
  char *bottom;
  size_t bytes;
} weir_stack_t;

/* pthread_create(), with a smaller stack than usual if all of it would be locked. */
int weir_stack_start_thread(weir_stack_t *stack, pthread_t *thread, void *(*run)(void *),
                            void *context);

/* For the thread itself: gives back the pages below its frames, if they have been filled. */
void weir_stack_shed(weir_stack_t stack);

#endif
