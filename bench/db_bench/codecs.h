/* db_bench's benchmarks of the checksum and the compressors, which use no database. */
#ifndef WEIR_BENCH_DB_BENCH_CODECS_H
#define WEIR_BENCH_DB_BENCH_CODECS_H

#include "bench/db_bench/session.h"

void run_crc32c(task_t *task);
void run_codec(task_t *task);

#endif
