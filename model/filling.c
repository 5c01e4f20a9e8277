#include "model/filling.h"

static const double FULL_SHARE = 0.93;

/* Whether a cache has stalled is judged each time that it was offered this part of its capacity. */
static const double TELLING_SHARE = 0.125;

/* A cache grows while it keeps this part of what it is offered. */
static const double KEPT_SHARE = 0.25;

bool weir_is_full(double used_bytes, double capacity_bytes) {
  return used_bytes > FULL_SHARE * capacity_bytes;
}

void weir_filling_update(weir_filling_t *filling, double used_bytes, double capacity_bytes,
                         double offered_bytes) {
  const bool full = capacity_bytes <= 0 || weir_is_full(used_bytes, capacity_bytes);
  filling->offered_bytes += offered_bytes;
  if (full || filling->offered_bytes >= TELLING_SHARE * capacity_bytes) {
    filling->stalled =
        !full && used_bytes - filling->marked_bytes < KEPT_SHARE * filling->offered_bytes;
    filling->marked_bytes = used_bytes;
    filling->offered_bytes = 0;
  }
  filling->has_room = !full && !filling->stalled;
  filling->growing = filling->has_room || (offered_bytes > 0 && used_bytes - filling->used_bytes >
                                                                    KEPT_SHARE * offered_bytes);
  filling->used_bytes = used_bytes;
}
