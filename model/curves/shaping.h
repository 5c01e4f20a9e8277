/* Turns an estimator's counts into a miss curve. */
#ifndef WEIR_MODEL_SHAPING_H
#define WEIR_MODEL_SHAPING_H

#include "model/curves/estimator_types.h"
#include "model/curves/evidence.h"

/* `used_bytes` is what the real cache holds, or 0 if that is not known. */
void weir_estimator_curve(const weir_estimator_t *estimator, double used_bytes,
                          weir_curve_t *curve);

/* The ratios that the counts alone give, made to never rise. */
void weir_miss_ratios_of(const weir_counts_t *counts, double ratios[WEIR_POINTS]);

#endif
