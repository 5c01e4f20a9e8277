/* The settings that each family tries, all within the budget. */
#ifndef WEIR_BENCH_COMPARE_CANDIDATES_H
#define WEIR_BENCH_COMPARE_CANDIDATES_H

#include "bench/compare/compare.h"
#include "bench/compare/fixture.h"

contender_t *lineup_add(lineup_t *lineup, const match_case_t *match_case, family_t family);
void list_candidates(const match_case_t *match_case, const fixture_facts_t *facts, family_t family,
                     lineup_t *lineup);

/* The paged regime screens nothing: all of these run. It has no static splits. */
void list_paged(const match_case_t *match_case, double data_bytes, family_t family,
                lineup_t *lineup);

/* Adds finer candidates around the best so far, if the family has any. */
void refine_candidates(const match_case_t *match_case, contender_t best, lineup_t *lineup);

/* Adds a peer like number `index`, with its row cache, or else its block cache, smaller by
 * `excess_bytes`. */
void add_trimmed(lineup_t *lineup, size_t index, double excess_bytes);

#endif
