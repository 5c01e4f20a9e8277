/* Running the cases of a comparison. */
#ifndef WEIR_BENCH_COMPARE_SUITE_H
#define WEIR_BENCH_COMPARE_SUITE_H

#include "bench/compare/agenda.h"

/* Prints the results, and writes them to `json` unless that is NULL. */
void suite_run(const suite_t *suite, const agenda_t *agenda, FILE *json);

/* Only builds the data sets of the paged regime. */
void suite_prepare(const suite_t *suite);

#endif
