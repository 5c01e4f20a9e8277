#include "tests/support/world_workload.h"

#include <math.h>
#include <stdbool.h>

enum { RUN_ROWS = 2000 };

static uint64_t skewed_rank(random_t *random, uint64_t count) {
  return (uint64_t)pow((double)count, random_unit(random));
}

static uint64_t skewed_run(random_t *random, uint64_t rows, uint64_t run_rows) {
  const uint64_t runs = rows / run_rows;
  return scramble(skewed_rank(random, runs)) % runs * run_rows;
}

uint64_t world_draw_row(world_workload_t workload, uint64_t rows, random_t *random) {
  if (workload == WORLD_SKEWED) return skewed_run(random, rows, 1);
  if (workload == WORLD_PAGES) return skewed_run(random, rows, WORLD_PAGE_ROWS);
  if (workload == WORLD_CLUSTERED || workload == WORLD_SOCIAL) {
    const uint64_t first = skewed_run(random, rows, RUN_ROWS);
    return first + (workload == WORLD_SOCIAL ? skewed_rank(random, RUN_ROWS)
                                             : random_below(random, RUN_ROWS));
  }
  const bool range = workload == WORLD_RANGE;
  if (workload == WORLD_UNIFORM || random_unit(random) > (range ? 0.99 : 0.95))
    return random_below(random, rows);
  return scramble(random_below(random, rows / 100)) % (range ? rows / 10 : rows);
}
