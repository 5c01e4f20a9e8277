/* What a hit costs. */
#ifndef WEIR_BENCH_DB_BENCH_HIT_COST_H
#define WEIR_BENCH_DB_BENCH_HIT_COST_H

#include "bench/db_bench/session.h"

void measure_hit_cost(session_t *session);

#endif
