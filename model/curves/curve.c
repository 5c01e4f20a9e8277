#include "model/curves/curve.h"

#include <math.h>

/* The keys in a sample are this far from their expected number, however long it runs. */
static const double KEY_COUNT_ERROR = 0.01;

double weir_curve_miss_ratio(const weir_curve_t *curve, weir_source_t source, double bytes) {
  double left_bytes = 0, left_ratio = 1;
  if (bytes <= 0) return left_ratio;
  for (int i = 0; i < WEIR_POINTS; i++) {
    const double right_bytes = curve->bytes[i], right_ratio = curve->miss_ratio[source][i];
    if (bytes < right_bytes) {
      return left_ratio +
             (right_ratio - left_ratio) * (bytes - left_bytes) / (right_bytes - left_bytes);
    }
    left_bytes = right_bytes;
    left_ratio = right_ratio;
  }
  return left_ratio;
}

double weir_curve_table_ratio(const weir_curve_t *curve, double bytes) {
  const double misses = weir_curve_miss_ratio(curve, WEIR_FROM_GET, bytes);
  if (curve->memtable_share == 0) return misses;
  return fmin(fmin(weir_curve_miss_ratio(curve, WEIR_PAST_MEMTABLE, bytes), misses),
              1 - curve->memtable_share);
}

void weir_curve_raise(weir_curve_t *curve, double excess) {
  double *ratios = curve->miss_ratio[WEIR_FROM_GET];
  for (int i = 0; i < WEIR_POINTS; i++) ratios[i] = fmin(ratios[i] + fmax(excess, 0), 1);
}

void weir_curve_limit(weir_curve_t *curve, double bytes) {
  for (weir_source_t source = 0; source < WEIR_SOURCES; source++) {
    const double least = weir_curve_miss_ratio(curve, source, bytes);
    for (int i = 0; i < WEIR_POINTS; i++)
      curve->miss_ratio[source][i] = fmax(curve->miss_ratio[source][i], least);
  }
  for (int i = 0; i < WEIR_POINTS; i++) curve->bytes[i] = fmin(curve->bytes[i], bytes);
}

double weir_curve_noise(const weir_curve_t *curve, weir_source_t source, double bytes,
                        double other_bytes) {
  if (bytes == other_bytes) return 0;
  const double samples = fmax(curve->samples[source], 1);
  const double difference = fabs(weir_curve_miss_ratio(curve, source, bytes) -
                                 weir_curve_miss_ratio(curve, source, other_bytes));
  /* Both capacities saw the same samples, so only those that they answered differently vary. */
  const double paired = sqrt(difference * samples + 1) / samples;
  if (curve->anchored && source == WEIR_FROM_GET) return paired;
  /* No capacity misses exactly always, so on the way from there to the first point the sample's own
   * size varies too. */
  const double first_bytes = fmax(curve->bytes[0], 1);
  const double way = fabs(fmin(bytes, first_bytes) - fmin(other_bytes, first_bytes)) / first_bytes;
  return fmax(paired, way * hypot(1 / sqrt(samples), KEY_COUNT_ERROR));
}
