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

typedef struct weir_cache_policy {
  uint32_t shards; /* A power of two. */
  bool lru;        /* Exact LRU order instead of CLOCK. Every hit then writes to its shard. */
  bool admission;  /* Once the cache is full, a key must be seen twice to displace a proven one. */
} weir_cache_policy_t;

#endif
