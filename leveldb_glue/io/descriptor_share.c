#include "leveldb_glue/io/descriptor_share.h"

#include <limits.h>
#include <stdatomic.h>
#include <sys/resource.h>
#include <sys/select.h>

#include "controller/host/standard_streams.h"
#include "controller/host/worker.h"

#define LOWERED_NS (1000 * WEIR_MS)

enum { SHARE_DIVISOR = 5, LAST_NUMBERS_DIVISOR = 8 };

/* A review that races a lowering may undo it, until the next shortage. */
static _Atomic(uint32_t) limit, share, lowered_share;
static _Atomic(uint64_t) lowered_until_ns;

uint32_t weir_share_descriptors(void) {
  return atomic_load_explicit(&share, memory_order_relaxed);
}

static uint32_t read_limit(void) {
  struct rlimit present;
  if (getrlimit(RLIMIT_NOFILE, &present) != 0) return FD_SETSIZE;
  return present.rlim_cur < INT_MAX ? (uint32_t)present.rlim_cur : INT_MAX;
}

bool weir_share_review(void) {
  const uint32_t present = read_limit();
  const bool changed = limit != present && atomic_exchange(&limit, present) != present;
  if (changed) lowered_until_ns = 0;
  uint32_t due = present / SHARE_DIVISOR;
  if (lowered_share < due && weir_now_ns() < lowered_until_ns) due = lowered_share;
  if (share != due) share = due; /* Every read looks at it, so it is written only when it must. */
  return changed;
}

void weir_share_lower(uint32_t descriptors) {
  lowered_share = descriptors;
  lowered_until_ns = weir_now_ns() + LOWERED_NS;
  if (descriptors < share) share = descriptors;
}

bool weir_share_is_crowded(int descriptor) {
  const uint32_t present = limit;
  return (uint32_t)descriptor >= present - present / LAST_NUMBERS_DIVISOR;
}

int weir_share_set_aside(int descriptor) {
  if (limit > FD_SETSIZE) descriptor = weir_move_descriptor(descriptor, FD_SETSIZE);
  return weir_avoid_standard_streams(descriptor);
}
