/* A database under test: LevelDB with or without Weir, or RocksDB. Errors are fatal. */
#ifndef WEIR_BENCH_STORE_H
#define WEIR_BENCH_STORE_H

#include "bench/stores/engine.h"

/* `weir` may be NULL, and must be for RocksDB. */
store_t *store_open(const store_config_t *config, weir_t *weir, const char *path);

/* The key comparisons made since the last call, under `count_comparisons`. */
uint64_t store_take_comparisons(void);

/* Dies with Weir's message if `options` are bad. */
weir_t *store_create_weir(const char *options);

#endif
