#include "controller/host/stack.h"

#include <errno.h>
#include <stdint.h>

#include "partition/memory/pages.h"

/* The host's callback, comparator and Env run on these stacks, so they are not cut to Weir's needs.
 */
enum { LOCKED_STACK_BYTES = 1 << 20 };

/* Room for the calls that release the rest. */
enum { SPARED_BYTES = 32768 };

static int start_small(pthread_t *thread, void *(*run)(void *), void *context) {
  pthread_attr_t attributes;
  int error = pthread_attr_init(&attributes);
  if (error != 0) return error;
  (void)pthread_attr_setstacksize(&attributes, LOCKED_STACK_BYTES);
  error = pthread_create(thread, &attributes, run, context);
  (void)pthread_attr_destroy(&attributes);
  return error;
}

static weir_stack_t stack_of(pthread_t thread) {
  pthread_attr_t attributes;
  if (pthread_getattr_np(thread, &attributes) != 0) return (weir_stack_t){NULL, 0};
  void *bottom = NULL;
  size_t bytes = 0;
  (void)pthread_attr_getstack(&attributes, &bottom, &bytes);
  (void)pthread_attr_destroy(&attributes);
  return (weir_stack_t){bottom, bytes};
}

int weir_stack_start_thread(weir_stack_t *stack, pthread_t *thread, void *(*run)(void *),
                            void *context) {
  /* EINVAL also means that the program's thread-local variables do not fit the small stack. */
  int error = weir_new_pages_are_locked() ? start_small(thread, run, context) : EINVAL;
  if (error == EINVAL) error = pthread_create(thread, NULL, run, context);
  if (error == 0) *stack = stack_of(*thread);
  return error;
}

void weir_stack_shed(weir_stack_t stack) {
  const size_t free_bytes = (uintptr_t)__builtin_frame_address(0) - (uintptr_t)stack.bottom;
  if (free_bytes > stack.bytes || free_bytes < SPARED_BYTES) return;
  if (!weir_page_is_resident(stack.bottom)) return;
  const size_t page_bytes = weir_page_bytes();
  weir_pages_release(stack.bottom, (free_bytes - SPARED_BYTES) / page_bytes * page_bytes);
}
