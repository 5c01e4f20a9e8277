#include "tuning/support/result_folder.h"

#include <stdarg.h>
#include <stdlib.h>

result_file_t result_open(const char *folder, const char *format, ...) {
  char name[256];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(name, sizeof name, format, arguments);
  va_end(arguments);
  if (folder == NULL) {
    printf("\n# %s\n", name);
    return (result_file_t){stdout, format_string("standard output")};
  }
  char *path = format_string("%s/%s", folder, name);
  return (result_file_t){create_file(path), path};
}

void result_close(result_file_t *result) {
  finish_file(result->file, result->path);
  free(result->path);
}
