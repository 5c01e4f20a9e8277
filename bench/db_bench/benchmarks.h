/* The benchmarks of `weir bench`, by name. */
#ifndef WEIR_BENCH_DB_BENCH_BENCHMARKS_H
#define WEIR_BENCH_DB_BENCH_BENCHMARKS_H

#include "bench/db_bench/session.h"

/* NULL if there is no such benchmark. */
const benchmark_t *benchmark_named(const char *name);
void benchmark_print_names(FILE *file);

#endif
