/* A division of the budget, and a policy's verdict on it. */
#ifndef WEIR_MODEL_SPLIT_H
#define WEIR_MODEL_SPLIT_H

#include "model/partitions.h"

typedef struct weir_split {
  /* Fractions of the bytes left after bookkeeping. Metadata gets the rest, and its element stays 0.
   */
  double shares[WEIR_PARTITIONS];
  bool skip_filters; /* Last-level tables are loaded without their filters. */
  bool pack_rows;    /* All rows but the hottest are compressed. */
  bool admit_writes; /* A written key gets a row without having been read. */
} weir_split_t;

static inline weir_split_t weir_split_of(double data_share, double block_share) {
  return (weir_split_t){.shares = {[WEIR_DATA] = data_share, [WEIR_BLOCK] = block_share}};
}

static inline double weir_meta_share(const weir_split_t *split) {
  double rest = 1;
  for (int i = 0; i < WEIR_PARTITIONS; i++) rest -= split->shares[i];
  return rest > 1e-12 ? rest : 0; /* Less is rounding. */
}

static inline double weir_share(const weir_split_t *split, weir_partition_t partition) {
  return partition == WEIR_META ? weir_meta_share(split) : split->shares[partition];
}

typedef enum weir_action {
  WEIR_HOLD,
  WEIR_TO_PARTITION, /* Plus the partition that gains most. */
  WEIR_TO_DATA = WEIR_TO_PARTITION + WEIR_DATA,
  WEIR_TO_META = WEIR_TO_PARTITION + WEIR_META,
  WEIR_FILTERS = WEIR_TO_PARTITION + WEIR_PARTITIONS, /* Only the choice to load filters changes. */
  WEIR_BACK_OFF, /* The data cache does not pay and is emptied. */
  WEIR_MEASURE,  /* The data cache is emptied to measure cost_init. */
  WEIR_PACKING,  /* The choice to pack rows changes, and no share. */
  WEIR_WRITES,   /* Likewise, the choice to admit writes. */
  WEIR_ACTIONS
} weir_action_t;

typedef struct weir_verdict {
  weir_action_t action;
  const char *reason; /* A static string, listed in docs/formats.md. */
  weir_split_t split; /* After the action. */
} weir_verdict_t;

#endif
