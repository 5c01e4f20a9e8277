/* RocksDB's cache configuration file: name, shard bits, ghost capacity, then capacities. */
#ifndef WEIR_TUNING_SIM_ROCKSDB_CONFIG_H
#define WEIR_TUNING_SIM_ROCKSDB_CONFIG_H

#include "tuning/sim/run.h"

/* Adds a run for each cache in the file, or dies. */
void read_rocksdb_config(const char *path, runs_t *runs);

#endif
