#include "cli/supervise.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SIGNALLED = 128 };

/* What the program would have inherited. */
typedef struct inheritance {
  sigset_t mask;
  struct sigaction on_child;
} inheritance_t;

__attribute__((noreturn)) static void become(char **argv, const inheritance_t *inheritance,
                                             pid_t parent, int error_pipe) {
  /* SIGKILL cannot be passed on. */
  (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(EXIT_FAILURE);
  (void)sigaction(SIGCHLD, &inheritance->on_child, NULL);
  (void)sigprocmask(SIG_SETMASK, &inheritance->mask, NULL);
  (void)execvp(argv[0], argv);
  const int error = errno;
  (void)!write(error_pipe, &error, sizeof error);
  _exit(EXIT_FAILURE);
}

/* The terminal signals the whole foreground group, so the program has had those already. Only its
 * hang-up goes to a session's leader alone. */
static bool is_for_program(const siginfo_t *info, pid_t program) {
  if (info->si_code > 0) return info->si_signo == SIGHUP && getsid(0) == getpid();
  return info->si_pid != program;
}

static bool asks_to_stop(int number) {
  return number == SIGTSTP || number == SIGTTIN || number == SIGTTOU;
}

static int relay(pid_t program, const sigset_t *signals) {
  bool stop_asked = false, stopped = false;
  for (;;) {
    siginfo_t info;
    if (sigwaitinfo(signals, &info) < 0) continue;
    if (info.si_signo != SIGCHLD && is_for_program(&info, program))
      (void)kill(program, info.si_signo);
    stop_asked = stop_asked || asks_to_stop(info.si_signo);
    int status = 0;
    while (waitpid(program, &status, WNOHANG | WUNTRACED | WCONTINUED) == program) {
      if (WIFEXITED(status) || WIFSIGNALED(status)) return status;
      stopped = WIFSTOPPED(status);
    }
    /* The shell must see its job stop. The SIGCONT that ends this is passed on in its turn. */
    if (stop_asked && stopped) {
      stop_asked = stopped = false;
      (void)raise(SIGSTOP);
    }
  }
}

int supervise(char **argv) {
  int error_pipe[2];
  if (pipe2(error_pipe, O_CLOEXEC) != 0) return -errno;
  inheritance_t inheritance;
  sigset_t signals;
  (void)sigfillset(&signals);
  (void)sigprocmask(SIG_BLOCK, &signals, &inheritance.mask);
  /* If SIGCHLD were ignored, the status would be thrown away. */
  (void)sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, &inheritance.on_child);
  const pid_t parent = getpid(), program = fork();
  if (program == 0) become(argv, &inheritance, parent, error_pipe[1]);
  int error = program < 0 ? errno : 0;
  (void)close(error_pipe[1]);
  (void)!read(error_pipe[0], &error, sizeof error);
  (void)close(error_pipe[0]);
  if (program < 0) return -error;
  /* A pipe's other end is to see it close when the program closes it. */
  (void)close(STDIN_FILENO);
  (void)close(STDOUT_FILENO);
  const int status = relay(program, &signals);
  return error != 0 ? -error : status;
}

void end_like(int wait_status) {
  if (WIFEXITED(wait_status)) exit(WEXITSTATUS(wait_status));
  const int number = WTERMSIG(wait_status);
  sigset_t only;
  (void)sigemptyset(&only);
  (void)sigaddset(&only, number);
  /* A core of this process would overwrite the program's. */
  (void)prctl(PR_SET_DUMPABLE, 0);
  (void)signal(number, SIG_DFL);
  (void)raise(number);
  (void)sigprocmask(SIG_UNBLOCK, &only, NULL);
  exit(SIGNALLED + number);
}
