/* Holds an estimator's curve to the misses of the real cache. */
#ifndef WEIR_MODEL_CALIBRATION_H
#define WEIR_MODEL_CALIBRATION_H

#include "model/curves/estimator_types.h"

/* A sample holds a few percent more or less of a hot set than its share, which misplaces a cliff in
 * the curve. While the real cache is warm and has run `full` at one capacity since the last call,
 * this stretches the curve until it agrees with the real misses. Returns whether it is warm. */
bool weir_estimator_calibrate(weir_estimator_t *estimator, double capacity_bytes, bool full);

#endif
