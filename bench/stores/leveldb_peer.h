/* The settings of stock LevelDB that its C API cannot reach. */
#ifndef WEIR_BENCH_LEVELDB_PEER_H
#define WEIR_BENCH_LEVELDB_PEER_H

#include <leveldb/c.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* With `plain_reads`, each read of a table is one pread, with O_DIRECT if `direct`. False if this
 * LevelDB does not lay out its options as expected. */
bool leveldb_peer_configure(leveldb_options_t *options, bool plain_reads, bool direct,
                            bool reuse_logs);

/* leveldb_options_set_max_file_size(), which LevelDB 1.20 lacks. */
void leveldb_peer_set_file_bytes(leveldb_options_t *options, size_t bytes);

#ifdef __cplusplus
}
#endif

#endif
