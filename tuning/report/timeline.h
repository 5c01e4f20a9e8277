/* The windows of a run, live or replayed, averaged down to what a chart can show. */
#ifndef WEIR_TUNING_TIMELINE_H
#define WEIR_TUNING_TIMELINE_H

#include "tuning/report/page.h"

typedef enum quantity {
  AT_SECONDS,
  AT_DATA_MIB,
  AT_META_MIB,
  AT_BLOCK_MIB,
  AT_COMPRESSED_MIB,
  AT_COST_US,
  AT_COST_INIT_US,
  AT_PREDICTED_US,
  AT_P,
  AT_DELTA,
  AT_MARGINAL_P,
  AT_DATA_HITS,
  AT_META_HITS,
  AT_BLOCK_HITS,
  AT_COMPRESSED_HITS,
  QUANTITIES
} quantity_t;

typedef struct moment {
  double values[QUANTITIES]; /* NaN where undefined. */
  double window;
  const char *action, *reason;
} moment_t;

typedef struct timeline timeline_t;

timeline_t *timeline_create(void);
void timeline_add(timeline_t *timeline, const moment_t *moment);

/* Adds the charts and the table of decisions, and frees the timeline. */
void timeline_finish(timeline_t *timeline, json_t *section);

#endif
