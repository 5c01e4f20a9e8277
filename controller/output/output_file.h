/* A log's file: claimed against other processes, capped in size, and left with whole records. */
#ifndef WEIR_CONTROLLER_OUTPUT_FILE_H
#define WEIR_CONTROLLER_OUTPUT_FILE_H

#include <stdbool.h>

#include "weir.h"

typedef struct weir_output_file {
  char *path;
  int descriptor;
  bool regular;   /* As opposed to a pipe or a device. */
  bool rotatable; /* `path` is the file's own name, not a link to it. */
  uint64_t bytes;
} weir_output_file_t;

/* Replaces %p in `pattern` by the process id and %% by %. NULL if memory ran out. */
char *weir_expand_path(const char *pattern);

/* Replaces the path of an existing file, so that it is found even if the host changes directory. */
void weir_make_path_absolute(char **path);

/* Opens an empty file. One that has content moves to PATH.1 first; if another writer holds it,
 * PATH.PID is used instead. `option` names the setting in messages. Close the file either way. */
weir_status_t weir_output_open(weir_output_file_t *file, const char *option, const char *pattern,
                               char **message);

/* Returns 0 or an errno value. A failed write to a regular file is undone. A pipe that stays full
 * is waited for until `*give_up` is set. */
int weir_output_write(weir_output_file_t *file, const void *data, size_t bytes,
                      const _Atomic(bool) *give_up);

/* Moves the file to PATH.1 and starts an empty one. Returns 0 or an errno value. */
int weir_output_rotate(weir_output_file_t *file);

void weir_output_close(weir_output_file_t *file);

#endif
