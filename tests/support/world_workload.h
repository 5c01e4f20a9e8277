/* Which rows the made-up database of world.h is asked for. */
#ifndef WEIR_TESTS_WORLD_WORKLOAD_H
#define WEIR_TESTS_WORLD_WORKLOAD_H

#include "bench/workloads/random.h"

/* Like the benchmarks' workloads of these names, without writes. */
typedef enum world_workload {
  WORLD_UNIFORM,
  WORLD_SKEWED,
  WORLD_CLUSTERED,
  WORLD_SOCIAL,
  WORLD_PAGES,
  WORLD_HOT,
  WORLD_RANGE
} world_workload_t;

enum { WORLD_PAGE_ROWS = 20 };

uint64_t world_draw_row(world_workload_t workload, uint64_t rows, random_t *random);

#endif
