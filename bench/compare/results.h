/* Looking into the JSON of a case that has been reported. */
#ifndef WEIR_BENCH_COMPARE_RESULTS_H
#define WEIR_BENCH_COMPARE_RESULTS_H

#include <jansson.h>

#include "bench/compare/compare.h"

double number_in(const json_t *object, const char *key);
const char *text_in(const json_t *object, const char *key);

/* The family's fastest finalist. NULL if the family did not run. */
const json_t *best_of_family(const json_t *result, family_t family);

/* The least of a figure among the family's finalists. NaN if the family did not run. */
double least_of_family(const json_t *result, family_t family, const char *key);

#endif
