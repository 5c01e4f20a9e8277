#include "bench/timing/histogram.h"

#include <inttypes.h>
#include <math.h>

static const uint64_t STEPS[] = {12, 14, 16, 18, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100};
enum { STEP_COUNT = COUNT_OF(STEPS), BAR_WIDTH = 20 };

/* A bucket's upper limit: 12 ns, 14 ns, ... 100 ns, 120 ns, and so on. */
static uint64_t limit_ns(int bucket) {
  if (bucket < 0) return 0;
  uint64_t limit = STEPS[bucket % STEP_COUNT];
  for (int decade = bucket / STEP_COUNT; decade > 0; decade--) limit *= 10;
  return limit;
}

void histogram_add(histogram_t *histogram, uint64_t time_ns) {
  int bucket = 0;
  uint64_t scaled = time_ns;
  for (; scaled >= 100; scaled /= 10) bucket += STEP_COUNT;
  while (scaled >= STEPS[bucket % STEP_COUNT]) bucket++;
  histogram->buckets[bucket < HISTOGRAM_BUCKETS ? bucket : HISTOGRAM_BUCKETS - 1]++;
  if (histogram->count++ == 0 || time_ns < histogram->min_ns) histogram->min_ns = time_ns;
  if (time_ns > histogram->max_ns) histogram->max_ns = time_ns;
  histogram->sum_ns += (double)time_ns;
  histogram->square_sum += (double)time_ns * (double)time_ns;
}

void histogram_merge(histogram_t *histogram, const histogram_t *more) {
  if (more->count == 0) return;
  if (histogram->count == 0 || more->min_ns < histogram->min_ns) histogram->min_ns = more->min_ns;
  if (more->max_ns > histogram->max_ns) histogram->max_ns = more->max_ns;
  histogram->count += more->count;
  histogram->sum_ns += more->sum_ns;
  histogram->square_sum += more->square_sum;
  for (int i = 0; i < HISTOGRAM_BUCKETS; i++) histogram->buckets[i] += more->buckets[i];
}

double histogram_quantile_us(const histogram_t *histogram, double quantile) {
  double left = quantile * (double)histogram->count;
  for (int i = 0; i < HISTOGRAM_BUCKETS; i++) {
    const double count = (double)histogram->buckets[i];
    if (count > 0 && left <= count) {
      const double low = (double)limit_ns(i - 1), high = (double)limit_ns(i);
      const double ns = low + (high - low) * left / count;
      return fmin(fmax(ns, (double)histogram->min_ns), (double)histogram->max_ns) / 1000;
    }
    left -= count;
  }
  return (double)histogram->max_ns / 1000;
}

void histogram_print(const histogram_t *histogram, FILE *file) {
  const double count = fmax((double)histogram->count, 1), mean_ns = histogram->sum_ns / count;
  const double deviation_ns = sqrt(fmax(histogram->square_sum / count - mean_ns * mean_ns, 0));
  (void)fprintf(file, "Microseconds per op:\nCount: %" PRIu64 "  Average: %.4f  StdDev: %.2f\n",
                histogram->count, mean_ns / 1000, deviation_ns / 1000);
  (void)fprintf(file, "Min: %.4f  Median: %.4f  Max: %.4f\n", (double)histogram->min_ns / 1000,
                histogram_quantile_us(histogram, 0.5), (double)histogram->max_ns / 1000);
  (void)fputs("------------------------------------------------------\n", file);
  /* db_bench has no limits between whole microseconds, so the finer buckets are pooled. */
  uint64_t low_ns = 0, pooled = 0, total = 0;
  for (int i = 0; i < HISTOGRAM_BUCKETS; i++) {
    pooled += histogram->buckets[i];
    if (limit_ns(i) % 1000 != 0) continue;
    total += pooled;
    if (pooled > 0) {
      const double share = (double)pooled / count;
      (void)fprintf(file, "[ %7" PRIu64 ", %7" PRIu64 " ) %7" PRIu64 " %7.3f%% %7.3f%% %.*s\n",
                    low_ns / 1000, limit_ns(i) / 1000, pooled, 100 * share,
                    100 * (double)total / count, (int)lround(share * BAR_WIDTH),
                    "####################");
    }
    low_ns = limit_ns(i);
    pooled = 0;
  }
  (void)fputc('\n', file);
}
