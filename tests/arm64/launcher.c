/* Stands in for an arm64 program, which lies beside it as NAME.arm64, and runs that in qemu-user.
 * Tests can then start such programs as usual, with no handler registered in the kernel. It is
 * linked statically, since LD_PRELOAD may name an arm64 library. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MOST_QEMU_ARGUMENTS = 10, CANNOT_RUN = 127 };

/* Takes a variable away from qemu's own loader, and passes it to the program's. */
static char **pass_on(char **next, const char *name) {
  const char *value = getenv(name);
  if (value == NULL) return next;
  next[0] = "-E";
  if (asprintf(&next[1], "%s=%s", name, value) < 0 || unsetenv(name) != 0) exit(CANNOT_RUN);
  return next + 2;
}

int main(int count, char **given) {
  char **arguments = calloc((size_t)count + MOST_QEMU_ARGUMENTS, sizeof *arguments);
  char **next = arguments, *self = realpath("/proc/self/exe", NULL);
  if (arguments == NULL || self == NULL) exit(CANNOT_RUN);
  *next++ = "qemu-aarch64";
  next = pass_on(pass_on(next, "LD_PRELOAD"), "LD_LIBRARY_PATH");
  *next++ = "-0";
  *next++ = given[0];
  if (asprintf(next++, "%s.arm64", self) < 0) exit(CANNOT_RUN);
  for (int i = 1; i < count; i++) *next++ = given[i];
  execvp(arguments[0], arguments);
  perror(arguments[0]);
  exit(CANNOT_RUN);
}
