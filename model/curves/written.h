/* What writes add to the row cache's estimator: which gets the memtable would answer, and a second
 * curve, for a row cache that admits what is written. A budget pays for neither until it is written
 * to. */
#ifndef WEIR_MODEL_WRITTEN_H
#define WEIR_MODEL_WRITTEN_H

#include "model/curves/estimator.h"
#include "model/curves/memtable.h"

/* All zeros to start with. */
typedef struct weir_written {
  weir_memtable_t *memtable;
  weir_estimator_t *admitting;
} weir_written_t;

void weir_written_clear(weir_written_t *written);
uint64_t weir_written_footprint(const weir_written_t *written);

/* As weir_estimator_observe(), for `rows` and, if `may_admit`, for the second curve too. */
bool weir_written_observe(weir_written_t *written, weir_estimator_t *rows, bool may_admit,
                          const weir_sample_t *samples, size_t count);

#endif
