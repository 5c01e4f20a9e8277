#include "model/ration.h"

#include <math.h>

static const double CURVE_BYTES_PER_SAMPLE = 20;

/* A sample takes up to three microseconds, but a table's far less, as there are few. Runs of them
 * keep the locality of the accesses. The savings are enough to warm the miniatures, which grow with
 * the budget. */
weir_ration_t weir_sample_ration(weir_partition_t partition, uint64_t budget_bytes) {
  static const struct {
    double per_second, least_saved, most_saved;
  } rules[WEIR_PARTITIONS] = {[WEIR_DATA] = {1000, 16384, 131072},
                              [WEIR_META] = {1000, 65536, 65536},
                              [WEIR_BLOCK] = {400, 8192, 32768},
                              [WEIR_COMPRESSED] = {400, 8192, 32768}};
  const double warming =
      (double)budget_bytes * weir_traits(partition)->curve_share / CURVE_BYTES_PER_SAMPLE;
  return (weir_ration_t){
      .per_second = rules[partition].per_second,
      .most = fmin(fmax(warming, rules[partition].least_saved), rules[partition].most_saved),
      .after_change = 2048,
      .run = 384,
      .left = INFINITY};
}

/* A search takes a few hundred microseconds. */
weir_ration_t weir_search_ration(void) {
  return (weir_ration_t){
      .per_second = 4, .most = 64, .after_change = 8, .run = 1, .left = INFINITY};
}

bool weir_ration_allows(weir_ration_t *ration, size_t count, uint64_t now_ns) {
  const double earned = ration->per_second * (double)(now_ns - ration->earned_ns) / 1e9;
  ration->left = fmin(ration->left + earned, ration->most);
  ration->earned_ns = now_ns;
  ration->paused = ration->left < (ration->paused ? ration->run : 1);
  if (!ration->paused) ration->left -= (double)count;
  return !ration->paused;
}

void weir_ration_note_change(weir_ration_t *ration) {
  ration->left = fmax(ration->left, ration->after_change);
}
