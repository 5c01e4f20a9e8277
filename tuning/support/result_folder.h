/* Files in a folder of results. Their names come from the command line and from numbers, never from
 * a trace. These die with the cause. */
#ifndef WEIR_TUNING_RESULT_FOLDER_H
#define WEIR_TUNING_RESULT_FOLDER_H

#include "cli/support/tool.h"

typedef struct result_file {
  FILE *file;
  char *path;
} result_file_t;

/* With a NULL `folder`, the file goes to standard output, under its name. */
__attribute__((format(printf, 2, 3))) result_file_t result_open(const char *folder,
                                                                const char *format, ...);
void result_close(result_file_t *result);

#endif
