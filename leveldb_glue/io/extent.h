/* A run of a file's bytes in memory, read in one go and aligned as direct I/O demands. */
#ifndef WEIR_GLUE_EXTENT_H
#define WEIR_GLUE_EXTENT_H

#include "leveldb_glue/io/descriptors.h"

typedef struct weir_extent {
  char *data;
  uint64_t offset;
  size_t bytes; /* Fewer than were asked for only at the end of the file. */
} weir_extent_t;

/* What a buffer must hold for weir_extent_read() of `bytes`, wherever they and it start. */
size_t weir_extent_room(const weir_descriptors_t *pool, size_t bytes);

/* Reads at least [offset, offset + bytes) into `buffer`. Returns 0 or an errno value. */
int weir_extent_read(weir_descriptors_t *pool, weir_file_t *file, uint64_t offset, size_t bytes,
                     char *buffer, weir_extent_t *extent);

bool weir_extent_covers(const weir_extent_t *extent, uint64_t offset, size_t bytes);

/* Copies what the extent has of the range, which must not start before it. Returns the count. */
size_t weir_extent_copy(const weir_extent_t *extent, uint64_t offset, size_t bytes, char *to);

#endif
