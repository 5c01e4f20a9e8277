/* A division of the budget, and a policy's verdict on it. */
#ifndef WEIR_MODEL_SPLIT_H
#define WEIR_MODEL_SPLIT_H

#include <stdbool.h>

/* Fractions of the bytes left after bookkeeping. Metadata gets the rest. */
typedef struct weir_split {
  double data_share, block_share;
  bool skip_filters; /* Last-level tables are loaded without their filters. */
} weir_split_t;

static inline double weir_meta_share(const weir_split_t *split) {
  const double rest = 1 - split->data_share - split->block_share;
  return rest > 1e-12 ? rest : 0; /* Less is rounding. */
}

typedef enum weir_action {
  WEIR_HOLD,
  WEIR_TO_DATA, /* Named for the partition that gains most. */
  WEIR_TO_META,
  WEIR_TO_BLOCK,
  WEIR_FILTERS,  /* Only the choice to load filters changes. */
  WEIR_BACK_OFF, /* The data cache does not pay and is emptied. */
  WEIR_MEASURE,  /* The data cache is emptied to measure cost_init. */
  WEIR_ACTIONS
} weir_action_t;

typedef struct weir_verdict {
  weir_action_t action;
  const char *reason; /* A static string, listed in docs/formats.md. */
  weir_split_t split; /* After the action. */
} weir_verdict_t;

#endif
