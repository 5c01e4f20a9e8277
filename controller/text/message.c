#include "controller/text/message.h"

#include <fnmatch.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* In a daemon that has closed stderr, a database's file may have taken its number, and a notice
 * would damage that. The data is in numbered files and manifests, beside a file named LOCK. */
static bool stderr_is_database_file(void) {
  static const char lock[] = "LOCK";
  char *path = realpath("/proc/self/fd/2", NULL);
  if (path == NULL) return false;
  char *name = strrchr(path, '/') + 1;
  bool in_database = strlen(name) >= strlen(lock) &&
                     (fnmatch("[0-9]*.*", name, 0) == 0 || fnmatch("MANIFEST-*", name, 0) == 0);
  if (in_database) {
    memcpy(name, lock, sizeof lock);
    in_database = access(path, F_OK) == 0;
  }
  free(path);
  return in_database;
}

weir_status_t weir_fail(char **message, weir_status_t status, const char *format, ...) {
  if (message == NULL) return status;
  va_list arguments;
  va_start(arguments, format);
  if (vasprintf(message, format, arguments) < 0) *message = NULL;
  va_end(arguments);
  return status;
}

weir_status_t weir_out_of_memory(char **message) {
  return weir_fail(message, WEIR_RESOURCE, "out of memory");
}

/* On the heap, since formatting to an unbuffered stream takes more stack than a small thread has.
 */
void weir_notice(const char *format, ...) {
  if (stderr_is_database_file()) return;
  char *text = NULL, *line = NULL;
  va_list arguments;
  va_start(arguments, format);
  if (vasprintf(&text, format, arguments) < 0) text = NULL;
  va_end(arguments);
  if (text == NULL || asprintf(&line, "weir: %s\n", text) < 0) line = NULL;
  (void)fputs(line != NULL ? line : "weir: out of memory\n", stderr);
  free(line);
  free(text);
}
