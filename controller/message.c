#include "controller/message.h"

#include <fnmatch.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { NOTICE_BYTES = 4096 };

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

void weir_notice(const char *format, ...) {
  if (stderr_is_database_file()) return;
  char text[NOTICE_BYTES];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  (void)fprintf(stderr, "weir: %s\n", text);
}
