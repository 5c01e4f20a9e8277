/* Ranking candidates cheaply. */
#ifndef WEIR_BENCH_COMPARE_SCREENING_H
#define WEIR_BENCH_COMPARE_SCREENING_H

#include <jansson.h>

#include "bench/compare/compare.h"
#include "bench/compare/fixture.h"

/* Adds the family's finalists to `finalists`, and its whole sweep to the array. */
void screen_family(const match_case_t *match_case, const fixture_facts_t *facts, family_t family,
                   lineup_t *finalists, json_t *sweep);

#endif
