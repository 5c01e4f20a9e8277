#include "bench/compare/child.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench/compare/compare.h"

child_t child_start(void (*run)(int socket, void *context), void *context) {
  int sockets[2];
  (void)fflush(NULL);
  if (socketpair(AF_UNIX, SOCK_SEQPACKET, 0, sockets) != 0) die("socketpair: %s", strerror(errno));
  const pid_t process = fork();
  if (process < 0) die("cannot start a process: %s", strerror(errno));
  close(sockets[process == 0 ? 0 : 1]);
  if (process > 0) return (child_t){process, sockets[0]};
  (void)prctl(PR_SET_PDEATHSIG, SIGKILL); /* A frozen child would never notice. */
  run(sockets[1], context);
  _exit(EXIT_SUCCESS);
}

void child_send(int socket, const void *message, size_t bytes) {
  if (send(socket, message, bytes, MSG_NOSIGNAL) < 0) die("a contender's process has failed");
}

bool child_try_receive(int socket, void *message, size_t bytes) {
  ssize_t received = 0;
  while ((received = recv(socket, message, bytes, 0)) < 0 && errno == EINTR) continue;
  return received == (ssize_t)bytes;
}

void child_receive(const child_t *child, void *message, size_t bytes) {
  if (child_try_receive(child->socket, message, bytes)) return;
  int status = 0;
  if (waitpid(child->process, &status, 0) > 0 && WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL)
    die("a contender's process was killed; if memory ran out, lower --budget");
  die("a contender's process has failed");
}

void child_stop(const child_t *child) {
  (void)kill(child->process, SIGKILL);
  (void)waitpid(child->process, NULL, 0);
  close(child->socket);
}
