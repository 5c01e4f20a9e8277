/* The settings of stock LevelDB that its C API cannot reach. */
#ifndef WEIR_BENCH_LEVELDB_PEER_H
#define WEIR_BENCH_LEVELDB_PEER_H

#include <leveldb/c.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum peer_env {
  PEER_ENV_DEFAULT,
  PEER_ENV_PREAD,  /* Each read of a table is one pread, */
  PEER_ENV_DIRECT, /* and that with O_DIRECT. */
  PEER_ENV_RANDOM  /* The default, with MADV_RANDOM or POSIX_FADV_RANDOM on every table. */
} peer_env_t;

/* False if this LevelDB does not lay out its options as expected. */
bool leveldb_peer_configure(leveldb_options_t *options, peer_env_t env, bool reuse_logs);

/* leveldb_options_set_max_file_size(), which LevelDB 1.20 lacks. */
void leveldb_peer_set_file_bytes(leveldb_options_t *options, size_t bytes);

#ifdef __cplusplus
}
#endif

#endif
