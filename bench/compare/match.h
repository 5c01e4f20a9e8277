/* Timing the finalists: all stay open and warm, and take turns at the same slices of operations.
 * In the paged regime, where they would compete for memory, they run one after another. */
#ifndef WEIR_BENCH_COMPARE_MATCH_H
#define WEIR_BENCH_COMPARE_MATCH_H

#include "bench/compare/compare.h"

/* `entrants` has an element per finalist. */
void play_match(const match_case_t *match_case, const lineup_t *finalists, entrant_t *entrants);

#endif
