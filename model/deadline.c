#include "model/deadline.h"

#include <math.h>

static const double SHORTEST_NS = 50e6, LONGEST_NS = 4e9;

/* Fewer say nothing of the work, however long they took. */
enum { TELLING_ACCESSES = 32 };

bool weir_window_is_overdue(const weir_window_t *window, uint64_t age_ns, uint64_t steady_ns) {
  const weir_traffic_t *scanned = &window->traffic[WEIR_BLOCK][WEIR_FROM_SCAN];
  uint64_t accesses = scanned->hits + scanned->misses;
  for (int i = 0; i < WEIR_OUTCOMES; i++) accesses += window->gets[i].count;
  const double limit_ns = fmin(fmax((double)steady_ns - (double)age_ns, SHORTEST_NS), LONGEST_NS);
  return accesses >= TELLING_ACCESSES && (double)age_ns >= limit_ns;
}
