/* One contender in a process of its own, running slices of the workload on request. */
#ifndef WEIR_BENCH_COMPARE_TRIAL_H
#define WEIR_BENCH_COMPARE_TRIAL_H

#include "bench/compare/child.h"
#include "bench/compare/compare.h"

typedef struct trial {
  child_t child;
  char *path;
} trial_t;
/* With `buffered`, a storage-bound case reads through the page cache. */
trial_t trial_start(const match_case_t *match_case, const contender_t *contender, bool buffered,
                    size_t slot);
/* A trial is frozen, background threads too, except between these two calls. */
void trial_begin(const trial_t *trial, uint64_t operations, bool measured);
slice_t trial_end(const trial_t *trial);

/* Lets its compactions finish. If `measured`, returns what all measured slices and that took. */
io_usage_t trial_settle(const trial_t *trial, bool measured);
void trial_stop(trial_t *trial);

#endif
