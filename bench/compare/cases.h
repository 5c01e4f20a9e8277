/* How long each workload warms up and runs. */
#ifndef WEIR_BENCH_COMPARE_CASES_H
#define WEIR_BENCH_COMPARE_CASES_H

#include "bench/compare/compare.h"

const char *regime_name(regime_t regime);
const char *family_name(family_t family);
match_case_t case_named(const suite_t *suite, const char *name, regime_t regime,
                        int64_t budget_bytes);
bool case_is(const match_case_t *match_case, const char *name);
bool runs_weir(const contender_t *contender);
uint64_t warm_operations_of(const match_case_t *match_case, const contender_t *contender);

#endif
