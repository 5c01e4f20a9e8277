/* Ageing for a miss curve's counts: long memory while the workload is steady, little after it
 * changes.
 *
 * Counts arrive in small batches and feed a short and a long average. When a batch or the short
 * average strays further from the long one than chance allows, it replaces the long one. */
#ifndef WEIR_MODEL_EVIDENCE_H
#define WEIR_MODEL_EVIDENCE_H

#include "model/curves/curve.h"

/* In samples: `expected` is the accesses times the sampling rate. Dividing by that and not by the
 * samples really drawn cancels the luck of whether the hottest keys are among them. A large entry,
 * being likelier to be drawn, weighs less than one sample. */
typedef struct weir_counts {
  double expected;
  double weights, squared_weights; /* Of the samples drawn. */
  double misses[WEIR_POINTS];
  /* The parts for keys in the memtable. They swing with each flush, which is no change of workload.
   */
  float memtable_weights, memtable_misses[WEIR_POINTS];
} weir_counts_t;

/* All zeros is no evidence. */
typedef struct weir_evidence {
  weir_counts_t batch, brief, lasting;
} weir_evidence_t;

void weir_counts_blend(weir_counts_t *counts, double keep, const weir_counts_t *more);

/* The variance of a count, divided by that count: 1 unless entries are large. */
double weir_counts_grain(const weir_counts_t *counts);

/* Call after adding to `batch`. Returns whether the workload changed. */
bool weir_evidence_age(weir_evidence_t *evidence);

/* The long average with the open batch. */
weir_counts_t weir_evidence_total(const weir_evidence_t *evidence);

#endif
