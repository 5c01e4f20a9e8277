/* Anonymous memory that lock-free readers can always touch.
 *
 * A region grows by moving to a larger mapping. Outgrown mappings give their pages back but stay
 * mapped until the region is destroyed, so a reader that holds a stale address sees zeros instead
 * of faulting. Each mapping is at least twice the last, which bounds the address space kept. */
#ifndef WEIR_PARTITION_REGION_H
#define WEIR_PARTITION_REGION_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

#include "partition/memory/pages.h"

/* All zeros is an empty region. A reader loads `bytes` before `base`: it then never pairs a size
 * with a mapping that is smaller. */
typedef struct weir_region {
  _Atomic(char *) base;
  _Atomic(size_t) bytes;
  struct weir_mapping *mappings;
} weir_region_t;

/* Makes `bytes` addressable, carrying the first `keep_bytes` over. False if that is refused. */
bool weir_region_reserve(weir_region_t *region, size_t bytes, size_t keep_bytes);

/* Returns the whole pages past `keep_bytes` to the system. */
void weir_region_trim(weir_region_t *region, size_t keep_bytes);

/* The same, and those of the outgrown mappings too: for when mlockall() has filled them all. */
void weir_region_shed(weir_region_t *region, size_t keep_bytes);

void weir_region_destroy(weir_region_t *region);

#endif
