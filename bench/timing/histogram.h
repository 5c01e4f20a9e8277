/* A histogram of times, with db_bench's buckets: sixteen to a power of ten. */
#ifndef WEIR_BENCH_HISTOGRAM_H
#define WEIR_BENCH_HISTOGRAM_H

#include "cli/support/tool.h"

enum { HISTOGRAM_BUCKETS = 186 };

/* All zeros is empty. */
typedef struct histogram {
  uint64_t count, min_ns, max_ns;
  double sum_ns, square_sum;
  uint64_t buckets[HISTOGRAM_BUCKETS];
} histogram_t;

void histogram_add(histogram_t *histogram, uint64_t time_ns);
void histogram_merge(histogram_t *histogram, const histogram_t *more);

/* `quantile` is from 0 to 1. 0 if the histogram is empty. */
double histogram_quantile_us(const histogram_t *histogram, double quantile);

/* In db_bench's layout and its unit, microseconds. */
void histogram_print(const histogram_t *histogram, FILE *file);

#endif
