/* Finds the split with the lowest predicted cost. */
#ifndef WEIR_MODEL_SEARCH_H
#define WEIR_MODEL_SEARCH_H

#include "model/forecast.h"

/* The cheapest split of `usable_bytes` on a grid over all of them: cost can have a minimum at each
 * end. Among equals it takes the nearest to the present one, and then passes on most of what
 * metadata does not need. */
weir_split_t weir_best_split(const weir_outlook_t *outlook, double usable_bytes,
                             weir_freedom_t freedom);

#endif
