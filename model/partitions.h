/* The partitions of a budget. The budget, the model, the statistics and the outputs all walk this
 * table. docs/contributing.md lists what else a new partition takes. */
#ifndef WEIR_MODEL_PARTITIONS_H
#define WEIR_MODEL_PARTITIONS_H

#include <stdbool.h>
#include <stdint.h>

typedef enum weir_partition {
  WEIR_DATA,
  WEIR_META,
  WEIR_BLOCK,
  WEIR_COMPRESSED,
  WEIR_PARTITIONS
} weir_partition_t;

/* One block in this many can be sampled for the compressed cache's curve, and known to its rows.
 * So can every large one. */
enum { WEIR_BLOCKS_PER_ORIGIN = 8, WEIR_LARGE_BLOCK_BYTES = 16384 };

/* What the statistics say of each partition, in their order. */
typedef enum weir_figure {
  WEIR_CAPACITY_BYTES,
  WEIR_USAGE_BYTES,
  WEIR_PINNED_BYTES,
  WEIR_ENTRIES,
  WEIR_HITS,
  WEIR_MISSES,
  WEIR_ADDS,
  WEIR_ADD_FAILURES,
  WEIR_ADDED_BYTES,
  WEIR_HIT_BYTES,
  WEIR_FIGURES
} weir_figure_t;

typedef struct weir_partition_traits {
  double curve_share;           /* The part of the budget that its miss curve takes. */
  double most_rate;             /* The part of its keys that the curve may sample. */
  uint32_t typical_entry_bytes; /* Sets its first sampling rate. */
  /* It holds copies, which a hit copies out. Otherwise LevelDB's objects, which a hit pins. */
  bool holds_copies;

  /* Its names in the statistics and the decision log. */
  const char *name, *action;
  const char *share, *from_share, *best_share;
  const char *figures[WEIR_FIGURES];
} weir_partition_traits_t;

const weir_partition_traits_t *weir_traits(weir_partition_t partition);

#endif
