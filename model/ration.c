#include "model/ration.h"

#include <math.h>

/* A sample takes about a microsecond. Runs of them keep the locality of the accesses. Rows have the
 * largest miniatures, which need the most to get warm. */
weir_ration_t weir_sample_ration(weir_partition_t partition) {
  return (weir_ration_t){.per_second = partition == WEIR_DATA ? 2500 : 800,
                         .most = 32768,
                         .after_change = 2048,
                         .run = 512,
                         .left = INFINITY};
}

/* A search takes a few hundred microseconds. */
weir_ration_t weir_search_ration(void) {
  return (weir_ration_t){
      .per_second = 6, .most = 64, .after_change = 8, .run = 1, .left = INFINITY};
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
