#include "model/curves/warm_up.h"

#include <math.h>

double weir_warm_factor(weir_miniature_load_t load) {
  /* A few ids seen twice by chance must promise nothing. */
  const double once = load.seen[0], twice = load.seen[1] - sqrt(load.seen[1]),
               thrice = load.seen[2] + 1;
  if (load.has_been_full || once == 0 || twice <= 0) return 1;
  const double room =
      (double)(load.capacity_bytes - load.bytes) / (double)load.bytes * load.entries / once;
  /* The misses start to fall at `slope`. They go on in a line if `bend` equals that, and level off
   * the sooner the less it is. */
  const double slope = 2 * twice / once, bend = fmin(2 * slope - 3 * thrice / twice, slope);
  return bend == 0 ? exp(-slope * room) : pow(fmax(1 - bend * room, 0), slope / bend);
}
