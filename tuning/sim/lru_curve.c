/* LRU at any number of sizes in one pass: a request hits in every cache that holds its stack
 * distance. */
#include "tuning/sim/lru_curve.h"

#include <stdlib.h>

#include "tuning/support/stack.h"

static int by_capacity(const void *a, const void *b) {
  const uint64_t left = (*(run_t *const *)a)->capacity, right = (*(run_t *const *)b)->capacity;
  return (left > right) - (left < right);
}

static size_t first_that_holds(run_t *const *sorted, size_t count, uint64_t bytes) {
  size_t low = 0;
  while (low < count) {
    const size_t middle = (low + count) / 2;
    if (sorted[middle]->capacity < bytes) {
      low = middle + 1;
    } else {
      count = middle;
    }
  }
  return low;
}

void simulate_by_stack(runs_t *runs) {
  const sim_trace_t *trace = &runs->trace;
  run_t **sorted = allocate(runs->count, sizeof(run_t *));
  size_t count = 0;
  for (size_t i = 0; i < runs->count; i++) {
    if (runs->all[i].method == BY_STACK) sorted[count++] = &runs->all[i];
  }
  qsort(sorted, count, sizeof(run_t *), by_capacity);
  /* Element i counts the requests that the i smallest caches miss and the rest hit. */
  counts_t *by_need = allocate(count + 1, sizeof *by_need), all = {0};
  lru_stack_t stack = {0};
  for (uint32_t i = 0; i < trace->count && count > 0; i++) {
    const uint32_t bytes = sim_trace_bytes(trace, i);
    uint32_t own_bytes = bytes + (bytes == 0);
    const uint64_t distance = stack_access(&stack, trace->object[i], &own_bytes);
    if (i < runs->warm_up_requests) continue;
    count_request(
        &by_need[distance == NEVER_SEEN ? count
                                        : first_that_holds(sorted, count, distance + own_bytes)],
        bytes, true);
    count_request(&all, bytes, false);
  }
  for (size_t i = 0; i < count; i++) {
    all.misses -= by_need[i].requests;
    all.missed_bytes -= by_need[i].bytes;
    sorted[i]->counts = all;
  }
  stack_free(&stack);
  free(by_need);
  free(sorted);
}
