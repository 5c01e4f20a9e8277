/* A forked process, and messages to and from it. */
#ifndef WEIR_BENCH_COMPARE_CHILD_H
#define WEIR_BENCH_COMPARE_CHILD_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

typedef struct child {
  pid_t process;
  int socket;
} child_t;
/* `run` gets its end of the socket. The parent must have no threads. */
child_t child_start(void (*run)(int socket, void *context), void *context);
void child_send(int socket, const void *message, size_t bytes);
/* False at the end of the stream. */
bool child_try_receive(int socket, void *message, size_t bytes);
void child_receive(const child_t *child, void *message, size_t bytes);
void child_stop(const child_t *child);

#endif
