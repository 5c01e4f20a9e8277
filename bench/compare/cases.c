#include "bench/compare/cases.h"

#include <math.h>
#include <string.h>

enum {
  ROW_OVERHEAD_BYTES = 24,
  SLICES_PER_PHASE = 10,
  LEAST_WARM_SLICES = 20,
  LEAST_WARM_OPERATIONS = 150000
};

/* Stock LevelDB caches blocks, which fill a budget many times sooner than rows do. */
enum { STOCK_WARM_DIVISOR = 6 };

/* Slices are sized so that the slowest contender takes about a second. Warm-ups are in fills of the
 * budget with rows, in passes over the hot set, or in slices. */
static const struct {
  const char *name;
  double storage_operations, warm_operations;
  double budget_fills, hot_passes, warm_slices;
} PLANS[] = {{"hot", 20000, 200000, 0, 14, 0},
             {"range", 30000, 250000, 0, 14, 0},
             {"uniform", 6000, 60000, 0, 0, 5},
             {"readmissing", 100000, 200000, 0, 0, 4},
             {"fillrandom", 100000, 100000, 0, 0, 1},
             {"ycsbe", 3000, 20000, 0.4, 0, 0},
             {"phases", 0, 0, 0, 0, 0},
             {NULL, 15000, 120000, 6, 0, 0}};

const char *family_name(family_t family) {
  static const char *const names[FAMILIES] = {"weir",   "stock",       "rocksdb",
                                              "static", "static-skip", "extra"};
  return names[family];
}

bool case_is(const match_case_t *match_case, const char *name) {
  return strcmp(match_case->name, name) == 0;
}

bool runs_weir(const contender_t *contender) {
  return contender->family != FAMILY_STOCK && contender->family != FAMILY_ROCKSDB;
}

match_case_t case_named(const suite_t *suite, const char *name, bool storage,
                        int64_t budget_bytes) {
  match_case_t result = {
      .suite = suite, .name = name, .storage = storage, .budget_bytes = budget_bytes};
  if (!workload_named(name, suite->rows.count, &result.workload))
    die("unknown workload '%s'", name);
  size_t i = 0;
  while (PLANS[i].name != NULL && strcmp(PLANS[i].name, name) != 0) i++;

  const rows_t rows = {suite->rows, NULL};
  const double budget_rows =
      fmin((double)budget_bytes / (KEY_DIGITS + rows_mean_value(&rows) + ROW_OVERHEAD_BYTES),
           (double)suite->rows.count);
  const double slice =
      fmax((storage ? PLANS[i].storage_operations : PLANS[i].warm_operations) * suite->effort, 1);
  const double warm =
      PLANS[i].budget_fills * budget_rows + PLANS[i].hot_passes * (double)result.workload.hot_rows;
  /* Few large rows fill a budget before a controller has had its first windows. */
  const double least_warm = warm > 0 ? fmin(LEAST_WARM_SLICES * slice, LEAST_WARM_OPERATIONS) : 0;
  result.slices = (size_t)suite->repetitions;
  result.slice_operations = (uint64_t)slice;
  result.warm_operations =
      (uint64_t)((fmax(warm, least_warm) + PLANS[i].warm_slices * slice) * suite->warm_up);
  if (case_is(&result, "phases")) {
    result.slices = (size_t)PHASE_COUNT * SLICES_PER_PHASE;
    result.slice_operations = result.workload.phase_operations / SLICES_PER_PHASE + 1;
    result.workload.phase_operations = result.slice_operations * SLICES_PER_PHASE;
  }
  result.workload.operations = result.warm_operations + result.slices * result.slice_operations;
  return result;
}

uint64_t warm_operations_of(const match_case_t *match_case, const contender_t *contender) {
  const uint64_t full = match_case->warm_operations, least = 2 * match_case->slice_operations;
  if (contender->family != FAMILY_STOCK || !match_case->storage ||
      workload_writes(&match_case->workload) || full <= least)
    return full;
  return full / STOCK_WARM_DIVISOR > least ? full / STOCK_WARM_DIVISOR : least;
}
