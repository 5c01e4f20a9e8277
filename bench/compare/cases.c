#include "bench/compare/cases.h"

#include <math.h>
#include <string.h>

enum {
  ROW_OVERHEAD_BYTES = 24,
  SLICES_PER_PHASE = 10,
  LEAST_WARM_SLICES = 20,
  LEAST_WARM_OPERATIONS = 150000
};

/* Stock LevelDB caches blocks, which fill a budget many times sooner than rows do. The kernel's
 * read-ahead fills the page cache sooner still. */
enum { STOCK_WARM_DIVISOR = 6, SHIPPED_WARM_DIVISOR = 8 };

/* Paged runs are for counts, which need fewer operations than times do, and may be emulated. */
enum { PAGED_DIVISOR = 3 };

/* Slices are sized so that the slowest contender takes about a second. Warm-ups are in fills of the
 * budget with rows, in passes over the hot set, or in slices. */
typedef struct plan {
  const char *name;
  double storage_operations, warm_operations;
  double budget_fills, hot_passes, warm_slices;
} plan_t;

static const plan_t PLANS[] = {{"hot", 20000, 200000, 0, 14, 0},
                               {"range", 30000, 250000, 0, 14, 0},
                               {"uniform", 6000, 60000, 0, 0, 5},
                               {"readmissing", 100000, 200000, 0, 0, 4},
                               {"fillrandom", 100000, 100000, 0, 0, 1},
                               {"ycsbe", 3000, 20000, 0.4, 0, 0},
                               {"phases", 0, 0, 0, 0, 0},
                               {"clustered", 15000, 120000, 2, 0, 0},
                               {"pages", 6000, 20000, 0.6, 0, 0},
                               {"social", 15000, 60000, 1.5, 0, 0},
                               {"spend", 15000, 30000, 0.3, 0, 0},
                               {"fewputs", 110000, 110000, 0, 0, 1},
                               {NULL, 15000, 120000, 6, 0, 0}};

/* The budgets of the other data sets hold a good part of their blocks, and take longer to fill. */
static const plan_t FIELD_UNIFORM_PLAN = {"uniform", 6000, 60000, 1.2, 0, 0};

const char *regime_name(regime_t regime) {
  static const char *const names[REGIMES] = {"storage", "warm", "paged"};
  return names[regime];
}

const char *family_name(family_t family) {
  static const char *const names[FAMILIES] = {"weir",   "stock",       "stock-random", "rocksdb",
                                              "static", "static-skip", "extra"};
  return names[family];
}

bool case_is(const match_case_t *match_case, const char *name) {
  return strcmp(match_case->name, name) == 0;
}

bool runs_weir(const contender_t *contender) {
  return contender->family == FAMILY_WEIR || contender->family >= FAMILY_STATIC;
}

static const plan_t *plan_of(const suite_t *suite, const char *name) {
  if (suite->rows.kind != DATA_PLAIN && strcmp(name, FIELD_UNIFORM_PLAN.name) == 0)
    return &FIELD_UNIFORM_PLAN;
  const plan_t *plan = PLANS;
  while (plan->name != NULL && strcmp(plan->name, name) != 0) plan++;
  return plan;
}

match_case_t case_named(const suite_t *suite, const char *name, regime_t regime,
                        int64_t budget_bytes) {
  match_case_t result = {
      .suite = suite, .name = name, .regime = regime, .budget_bytes = budget_bytes};
  if (!workload_named(name, suite->rows.count, &result.workload))
    die("unknown workload '%s'", name);
  if (workload_needs_trace(&result.workload)) result.workload.trace = suite->trace;
  const plan_t *plan = plan_of(suite, name);
  const double scale = regime == REGIME_PAGED ? 1.0 / PAGED_DIVISOR : 1;

  const rows_t rows = {suite->rows, NULL};
  const double budget_rows =
      fmin((double)budget_bytes / (KEY_DIGITS + rows_mean_value(&rows) + ROW_OVERHEAD_BYTES),
           (double)suite->rows.count);
  const double slice =
      fmax((regime == REGIME_WARM ? plan->warm_operations : plan->storage_operations) *
               suite->effort * scale,
           1);
  const double warm =
      (plan->budget_fills * budget_rows + plan->hot_passes * (double)result.workload.hot_rows) *
      scale;
  /* Few large rows fill a budget before a controller has had its first windows. */
  const double least_warm = warm > 0 ? fmin(LEAST_WARM_SLICES * slice, LEAST_WARM_OPERATIONS) : 0;
  result.slices = (size_t)suite->repetitions;
  result.slice_operations = (uint64_t)slice;
  result.warm_operations =
      suite->warm_operations >= 0
          ? (uint64_t)suite->warm_operations
          : (uint64_t)((fmax(warm, least_warm) + plan->warm_slices * slice) * suite->warm_up);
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
  /* Writes change the data, and a trace goes on where the warm-up ended. */
  if (contender->family != FAMILY_STOCK || match_case->regime == REGIME_WARM ||
      workload_writes(&match_case->workload) || match_case->workload.trace != NULL || full <= least)
    return full;
  const uint64_t divisor =
      match_case->regime == REGIME_STORAGE ? STOCK_WARM_DIVISOR : SHIPPED_WARM_DIVISOR;
  return full / divisor > least ? full / divisor : least;
}
