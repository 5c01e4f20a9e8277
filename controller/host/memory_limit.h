/* How much memory the process may use, by the machine's size and its control groups' limits. */
#ifndef WEIR_CONTROLLER_MEMORY_LIMIT_H
#define WEIR_CONTROLLER_MEMORY_LIMIT_H

#include <stdint.h>

#define WEIR_NO_MEMORY_LIMIT UINT64_MAX

/* Each is WEIR_NO_MEMORY_LIMIT if nothing could be read. */
typedef struct weir_memory_limit {
  uint64_t total_bytes;     /* The machine's memory, or the lowest limit on the process. */
  uint64_t available_bytes; /* The part of it that is free or holds the page cache. */
} weir_memory_limit_t;

/* Reads /proc and /sys/fs/cgroup, of version 1 or 2, under `root`: "" for the machine's own. */
weir_memory_limit_t weir_read_memory_limit(const char *root);

#endif
