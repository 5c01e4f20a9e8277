/* The clock that prices packing and unpacking. */
#ifndef WEIR_PARTITION_STOPWATCH_H
#define WEIR_PARTITION_STOPWATCH_H

#include <stdint.h>
#include <time.h>

static inline uint64_t weir_stopwatch_ns(void) {
  struct timespec now = {0, 0};
  (void)clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

#endif
