/* ARC splits the cache between objects seen once and objects seen again, and moves the split
 * towards whichever side's ghosts come back (Megiddo and Modha, FAST 2003). Lengths are in bytes,
 * and the split moves by the paper's step.
 */
#include <math.h>

#include "tuning/sim/policies.h"

enum { T1 = 1, T2, B1, B2 };

static void hit(cache_t *cache, uint32_t object) {
  queue_push(cache, T2, object);
}

static void adapt(cache_t *cache, uint32_t object) {
  double *target = cache->state;
  const double b1 = bytes_in(cache, B1), b2 = bytes_in(cache, B2);
  (void)object;
  if (cache->returning_from == B1)
    *target = fmin(*target + fmax(b2 / b1, 1), part_of_capacity(cache, 1));
  if (cache->returning_from == B2) *target = fmax(*target - fmax(b1 / b2, 1), 0);
}

/* The paper's case IV: a new object first makes room in the history. */
static void evict(cache_t *cache) {
  const double t1 = bytes_in(cache, T1), history = bytes_in(cache, B1) + bytes_in(cache, B2);
  if (cache->returning_from == 0 && t1 > 0 &&
      t1 + bytes_in(cache, B1) + cache->incoming_bytes > part_of_capacity(cache, 1)) {
    if (oldest_in(cache, B1) == 0) {
      cache_evict(cache, oldest_in(cache, T1));
      return;
    }
    queue_remove(cache, oldest_in(cache, B1));
  } else if (cache->returning_from == 0 &&
             (double)cache->used + history >= part_of_capacity(cache, 2)) {
    queue_remove(cache, oldest_of_either(cache, B2, B1));
  }
  const double target = *(double *)cache->state;
  const bool from_t1 = oldest_in(cache, T2) == 0 ||
                       (t1 > 0 && (t1 > target || (t1 == target && cache->returning_from == B2)));
  cache_evict_to_ghost(cache, oldest_in(cache, from_t1 ? T1 : T2), from_t1 ? B1 : B2,
                       part_of_capacity(cache, 2));
}

static void insert(cache_t *cache, uint32_t object) {
  queue_push(cache, cache->returning_from != 0 ? T2 : T1, object);
}

const policy_t ARC_POLICY = {"arc", hit, insert, evict, adapt, .state_bytes = sizeof(double)};
