#ifndef WEIR_TUNING_PARALLEL_H
#define WEIR_TUNING_PARALLEL_H

#include <stddef.h>

/* Calls `work` once for each index below `count`, on `threads` threads, or on every core if 0. */
void for_each_in_parallel(size_t count, void (*work)(void *context, size_t index), void *context,
                          size_t threads);

#endif
