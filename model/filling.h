/* Whether a cache is still filling.
 *
 * Such a cache has yet to show what its capacity is worth, has no use for more, and pays for page
 * faults that will not come again. */
#ifndef WEIR_MODEL_FILLING_H
#define WEIR_MODEL_FILLING_H

#include <stdbool.h>

/* All zeros to start with. */
typedef struct weir_filling {
  bool has_room; /* And is using it up. */
  bool growing;  /* It has room, or took the last of it in this window. */

  bool stalled; /* Short of its capacity, as when rows are soon deleted. */
  double used_bytes;
  double marked_bytes, offered_bytes; /* What it held at some time, and was offered since. */
} weir_filling_t;

bool weir_is_full(double used_bytes, double capacity_bytes);

/* Call once a window, with the bytes that the cache took in it or had no room for. */
void weir_filling_update(weir_filling_t *filling, double used_bytes, double capacity_bytes,
                         double offered_bytes);

#endif
