/* File descriptors for tables, opened on demand and closed when there are too many. A table's
 * cached metadata does not depend on its descriptor. */
#ifndef WEIR_GLUE_DESCRIPTORS_H
#define WEIR_GLUE_DESCRIPTORS_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "weir.h"

/* Guarded by its pool's lock. All zeros but for `path` is a closed file. */
typedef struct weir_file {
  const char *path;
  bool open;
  bool kept; /* It stays open without a reader, and counts against the caps. */
  bool seen; /* It has been open before. */
  int descriptor;
  uint32_t readers;
  struct weir_file *older, *newer; /* Among the open files that have no reader. */
} weir_file_t;

typedef enum weir_access {
  WEIR_ACCESS_PLAIN,
  WEIR_ACCESS_RANDOM, /* Through the page cache, without the kernel's read-ahead. */
  WEIR_ACCESS_DIRECT
} weir_access_t;

typedef struct weir_descriptors {
  bool direct, random;
  uint32_t most;
  _Atomic(uint32_t) alignment; /* Of direct reads; known once a file has been opened. */

  /* Guarded by `lock`. */
  pthread_mutex_t lock;
  _Atomic(uint32_t) count; /* Of kept files. Other pools read it without the lock. */
  uint32_t reads, reopenings;
  weir_file_t *oldest, *newest;

  struct weir_descriptors *next; /* In the process's list, guarded by that list's lock. */
} weir_descriptors_t;

/* All pools together also keep to the process's share; see descriptor_share.h. */
void weir_descriptors_init(weir_descriptors_t *pool, uint32_t most, weir_access_t access);
void weir_descriptors_destroy(weir_descriptors_t *pool);

/* Fails if the file system under the database `directory` refuses direct I/O. */
weir_status_t weir_descriptors_probe(const char *directory, char **message);

/* Returns 0, after which `file->descriptor` is valid until the release, or an errno value. */
int weir_file_acquire(weir_descriptors_t *pool, weir_file_t *file);
void weir_file_release(weir_descriptors_t *pool, weir_file_t *file);

/* Requires that the file has no reader. */
void weir_file_close(weir_descriptors_t *pool, weir_file_t *file);

#endif
