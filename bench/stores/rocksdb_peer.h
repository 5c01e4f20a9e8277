/* RocksDB through its C API, with LevelDB's block, file and memtable sizes. */
#ifndef WEIR_BENCH_STORES_ROCKSDB_PEER_H
#define WEIR_BENCH_STORES_ROCKSDB_PEER_H

#include "bench/stores/engine.h"

bool rocksdb_peer_available(void);
store_t *rocksdb_peer_open(const store_config_t *config, const char *path);

#endif
