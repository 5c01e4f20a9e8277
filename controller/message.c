#include "controller/message.h"

#include <stdarg.h>
#include <stdio.h>

enum { NOTICE_BYTES = 4096 };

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
  char text[NOTICE_BYTES];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  (void)fprintf(stderr, "weir: %s\n", text);
}
