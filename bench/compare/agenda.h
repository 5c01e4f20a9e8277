/* Which cases a comparison has: regimes, workloads and budgets. These die on bad choices. */
#ifndef WEIR_BENCH_COMPARE_AGENDA_H
#define WEIR_BENCH_COMPARE_AGENDA_H

#include "bench/compare/compare.h"

enum { MAX_CASES = REGIMES * MAX_WORDS };

typedef struct agenda {
  /* What the user chose. NULL and 0 leave it to the data set. */
  const char *regime, *workloads;
  int64_t budget_bytes;
  bool quick, has_trace;

  bool regimes[REGIMES];
  word_list_t names[REGIMES];
  char *storage[REGIMES]; /* Of the names. */
  size_t count;
  match_case_t cases[MAX_CASES];
} agenda_t;

/* Settles the regimes and the workloads' names, which needs no data yet. */
void agenda_choose(agenda_t *agenda, data_kind_t kind);

/* Lists the cases, once the suite's rows are known. Returns how many requests of a trace they need.
 */
uint64_t agenda_list_cases(agenda_t *agenda, const suite_t *suite);

uint64_t agenda_usual_rows(data_kind_t kind);
int64_t agenda_budget_bytes(const agenda_t *agenda, const rows_config_t *rows, regime_t regime);
void agenda_free(agenda_t *agenda);

#endif
