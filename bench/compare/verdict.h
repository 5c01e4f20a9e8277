/* The results on a user's own database, in plain sentences. */
#ifndef WEIR_BENCH_COMPARE_VERDICT_H
#define WEIR_BENCH_COMPARE_VERDICT_H

#include <jansson.h>

#include "bench/compare/compare.h"

void print_verdict(const suite_t *suite, const json_t *cases);

#endif
