/* The results, as tables and as JSON. */
#ifndef WEIR_BENCH_COMPARE_REPORT_H
#define WEIR_BENCH_COMPARE_REPORT_H

#include <jansson.h>

#include "bench/compare/compare.h"

/* Prints the case and returns it as JSON, which takes over `sweep`. */
json_t *report_case(const match_case_t *match_case, const entrant_t *entrants, size_t count,
                    json_t *sweep);
void report_summary(const json_t *cases);

#endif
