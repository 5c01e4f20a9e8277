/* The benchmarks that draw their operations from a workload or a trace. */
#ifndef WEIR_BENCH_DB_BENCH_STREAMS_H
#define WEIR_BENCH_DB_BENCH_STREAMS_H

#include "bench/db_bench/session.h"

void run_workload(task_t *task);

/* Writes the rows that the trace expects to find. */
void run_fill_trace(task_t *task);

#endif
