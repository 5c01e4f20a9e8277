/* The names of LevelDB's files: a number, then the kind, as in 000123.ldb. */
#ifndef WEIR_GLUE_FILE_NAMES_H
#define WEIR_GLUE_FILE_NAMES_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static inline uint64_t weir_number_of(const char *path) {
  const char *slash = strrchr(path, '/');
  return strtoull(slash != NULL ? slash + 1 : path, NULL, 10);
}

/* Every memtable has a log of its own. */
static inline bool weir_is_log(const char *path) {
  const char *dot = strrchr(path, '.');
  return dot != NULL && strcmp(dot, ".log") == 0;
}

static inline bool weir_is_table(const char *path) {
  const char *dot = strrchr(path, '.');
  return dot != NULL && strcmp(dot, ".ldb") == 0;
}

#endif
