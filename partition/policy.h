/* What the row cache and the handle caches have in common. */
#ifndef WEIR_PARTITION_POLICY_H
#define WEIR_PARTITION_POLICY_H

#include <stdbool.h>
#include <stdint.h>

enum {
  WEIR_CACHE_LINE_BYTES = 64,
  /* How many passes of the clock hand an entry can survive without another hit. */
  WEIR_MAX_HEAT = 3
};

typedef enum weir_cache_admission {
  WEIR_ADMITS_ALL,
  WEIR_ADMITS_ON_PROBATION, /* A new entry must be hit soon to displace a proven one. */
  /* Once the cache is full, a key enters on its second recent miss. Blocks that a scan uses
   * together thus enter together, whereas probation lets in some of them, which spares no read.
   * Only caches of copies know it. */
  WEIR_ADMITS_ON_SECOND_MISS
} weir_cache_admission_t;

typedef struct weir_cache_policy {
  uint32_t shards; /* A power of two. */
  bool lru;        /* Exact LRU order instead of CLOCK. Every hit then writes to its shard. */
  weir_cache_admission_t admission;
} weir_cache_policy_t;

#endif
