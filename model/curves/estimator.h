/* Estimates one partition's miss curve online, from a miniature cache per point of the curve. */
#ifndef WEIR_MODEL_ESTIMATOR_H
#define WEIR_MODEL_ESTIMATOR_H

#include "model/curves/estimator_types.h"
#include "model/curves/sieve.h"

/* NULL if memory ran out. */
weir_estimator_t *weir_estimator_create(const weir_estimator_config_t *config);
void weir_estimator_destroy(weir_estimator_t *estimator);
uint64_t weir_estimator_footprint(const weir_estimator_t *estimator);

/* An empty one like `rows`, but for a cache that admits writes. NULL if memory ran out. */
weir_estimator_t *weir_estimator_admitting_writes(const weir_estimator_t *rows);

/* For two that get the same samples: the one with the higher rate starts over at the other's. */
void weir_estimator_share_rate(weir_estimator_t *first, weir_estimator_t *second);

/* Forgets all entries and evidence. */
void weir_estimator_clear(weir_estimator_t *estimator);

/* It can change with any batch. */
weir_sieve_t weir_estimator_sieve(const weir_estimator_t *estimator);

/* Returns whether the workload changed. */
bool weir_estimator_observe(weir_estimator_t *estimator, const weir_sample_t *samples,
                            size_t count);

#endif
