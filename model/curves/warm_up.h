/* What a cache that is still filling will do when it is warm.
 *
 * Until a miniature has been full, it misses only on ids that it has never seen, whatever its
 * capacity. How fast those will run out shows in how many ids it has seen once, twice and thrice,
 * if their popularity is taken to follow a gamma distribution (Fisher, Corbet and Williams, 1943).
 * That covers ids that are all alike as well as a power law. */
#ifndef WEIR_MODEL_WARM_UP_H
#define WEIR_MODEL_WARM_UP_H

#include "model/curves/miniature.h"

/* The miss ratio once the spare room has filled, over the present one. Few counts give nearly 1. */
double weir_warm_factor(weir_miniature_load_t load);

#endif
