/* The `stats` and `sstables` benchmarks. */
#ifndef WEIR_BENCH_DB_BENCH_SUMMARY_H
#define WEIR_BENCH_DB_BENCH_SUMMARY_H

#include "bench/db_bench/session.h"

void print_stats(session_t *session);
void print_sstables(session_t *session);
json_t *json_of_record(const weir_record_t *record);

#endif
