/* Rations of the controller's work, which bound its CPU time however fast the database runs.
 *
 * A ration is earned with time, can be saved up, and is topped up when the workload changes. */
#ifndef WEIR_MODEL_RATION_H
#define WEIR_MODEL_RATION_H

#include <stddef.h>

#include "model/partitions.h"

typedef struct weir_ration {
  double per_second, most, after_change;
  double run; /* Once used up, it waits until it has this much. */
  double left;
  uint64_t earned_ns;
  bool paused;
} weir_ration_t;

/* Both start full. */
weir_ration_t weir_sample_ration(weir_partition_t partition, uint64_t budget_bytes);
weir_ration_t weir_search_ration(void);

/* Whether `count` pieces of work may be done now. If so, they are taken from the ration. */
bool weir_ration_allows(weir_ration_t *ration, size_t count, uint64_t now_ns);

void weir_ration_note_change(weir_ration_t *ration);

#endif
