/* What a miniature is told of its cache, and what it tells of itself. */
#ifndef WEIR_MODEL_MINIATURE_TYPES_H
#define WEIR_MODEL_MINIATURE_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum weir_admission {
  WEIR_ADMIT_ALL,
  WEIR_ADMIT_ADAPTIVE,    /* Rows: see partition/rows/probation.h. */
  WEIR_ADMIT_SECOND_MISS, /* Compressed blocks, and rows under LRU. */
  WEIR_ADMIT_PROBATION    /* Tables and blocks. */
} weir_admission_t;

typedef struct weir_miniature_policy {
  weir_admission_t admission;
  bool lru;
  double high_share;
} weir_miniature_policy_t;

typedef struct weir_miniature weir_miniature_t;

typedef struct weir_miniature_load {
  uint64_t bytes, capacity_bytes;
  uint32_t entries, max_entries;
  /* Until it has been full, it holds every id so far, and counts those seen once, twice and thrice.
   */
  bool has_been_full;
  uint32_t seen[3];
} weir_miniature_load_t;

#endif
