#include "bench/stores/rocksdb_peer.h"

#ifdef WEIR_HAS_ROCKSDB

#include <rocksdb/c.h>
#include <stdlib.h>

enum {
  LEVELDB_WRITE_BUFFER_BYTES = 4 << 20,
  LEVELDB_FILE_BYTES = 2 << 20,
  LEVELDB_LEVEL_1_BYTES = 10 << 20,
  COMPACTION_READ_BYTES = 256 << 10,
  /* Prefix compression in the index, which makes it about a third of its default size. */
  INDEX_RESTART_INTERVAL = 16
};

typedef struct rocksdb_store {
  store_t base;
  rocksdb_t *db;
  rocksdb_readoptions_t *read_options;
  rocksdb_writeoptions_t *write_options;
} rocksdb_store_t;

static rocksdb_store_t *self(store_t *store) {
  return (rocksdb_store_t *)(void *)store;
}

static char *get(store_t *store, const char *key, size_t key_bytes, size_t *value_bytes) {
  char *error = NULL;
  char *value =
      rocksdb_get(self(store)->db, self(store)->read_options, key, key_bytes, value_bytes, &error);
  store_check("RocksDB get", error);
  return value;
}

static void put(store_t *store, const char *key, size_t key_bytes, const char *value,
                size_t bytes) {
  char *error = NULL;
  rocksdb_put(self(store)->db, self(store)->write_options, key, key_bytes, value, bytes, &error);
  store_check("RocksDB put", error);
}

static char *get_at_snapshot(store_t *store, const char *key, size_t key_bytes,
                             size_t *value_bytes) {
  const rocksdb_snapshot_t *snapshot = rocksdb_create_snapshot(self(store)->db);
  rocksdb_readoptions_t *options = rocksdb_readoptions_create();
  rocksdb_readoptions_set_verify_checksums(options, 0);
  rocksdb_readoptions_set_snapshot(options, snapshot);
  char *error = NULL;
  char *value = rocksdb_get(self(store)->db, options, key, key_bytes, value_bytes, &error);
  store_check("RocksDB get", error);
  rocksdb_readoptions_destroy(options);
  rocksdb_release_snapshot(self(store)->db, snapshot);
  return value;
}

static void *batch_add(void *batch, const char *key, size_t key_bytes, const char *value,
                       size_t bytes) {
  if (batch == NULL) batch = rocksdb_writebatch_create();
  if (value != NULL) {
    rocksdb_writebatch_put(batch, key, key_bytes, value, bytes);
  } else {
    rocksdb_writebatch_delete(batch, key, key_bytes);
  }
  return batch;
}

static void batch_write(store_t *store, void *batch) {
  char *error = NULL;
  rocksdb_write(self(store)->db, self(store)->write_options, batch, &error);
  store_check("RocksDB write", error);
  rocksdb_writebatch_destroy(batch);
}

static uint64_t scan(store_t *store, const char *key, size_t key_bytes, uint32_t rows) {
  rocksdb_iterator_t *iterator =
      rocksdb_create_iterator(self(store)->db, self(store)->read_options);
  uint64_t total_bytes = 0;
  for (rocksdb_iter_seek(iterator, key, key_bytes); rocksdb_iter_valid(iterator);
       rocksdb_iter_next(iterator)) {
    size_t value_bytes = 0;
    (void)rocksdb_iter_value(iterator, &value_bytes);
    total_bytes += key_bytes + value_bytes;
    if (--rows == 0) break;
  }
  char *error = NULL;
  rocksdb_iter_get_error(iterator, &error);
  store_check("RocksDB scan", error);
  rocksdb_iter_destroy(iterator);
  return total_bytes;
}

static void compact(store_t *store) {
  rocksdb_compactoptions_t *options = rocksdb_compactoptions_create();
  /* Rewriting the last level too drops its sequence numbers, as long use would. */
  rocksdb_compactoptions_set_bottommost_level_compaction(options, 2);
  rocksdb_compact_range_opt(self(store)->db, options, NULL, 0, NULL, 0);
  rocksdb_compactoptions_destroy(options);
}

static void close_store(store_t *store) {
  rocksdb_close(self(store)->db);
  rocksdb_readoptions_destroy(self(store)->read_options);
  rocksdb_writeoptions_destroy(self(store)->write_options);
  free(store);
}

static void set_tables(const store_config_t *config, rocksdb_options_t *options) {
  rocksdb_block_based_table_options_t *tables = rocksdb_block_based_options_create();
  rocksdb_block_based_options_set_index_block_restart_interval(tables, INDEX_RESTART_INTERVAL);
  rocksdb_block_based_options_set_cache_index_and_filter_blocks(tables, 1);
  rocksdb_block_based_options_set_cache_index_and_filter_blocks_with_high_priority(tables, 1);
  rocksdb_block_based_options_set_pin_l0_filter_and_index_blocks_in_cache(tables, 1);
  if (config->bloom_bits > 0) {
    rocksdb_block_based_options_set_filter_policy(
        tables, rocksdb_filterpolicy_create_bloom_full((double)config->bloom_bits));
  }
  if (config->partitioned) {
    rocksdb_block_based_options_set_index_type(
        tables, rocksdb_block_based_table_index_type_two_level_index_search);
    rocksdb_block_based_options_set_partition_filters(tables, 1);
    rocksdb_block_based_options_set_pin_top_level_index_and_filter(tables, 1);
  }
  if (config->cache_bytes >= 0) {
    rocksdb_cache_t *cache = rocksdb_cache_create_lru((size_t)config->cache_bytes);
    rocksdb_block_based_options_set_block_cache(tables, cache);
    rocksdb_cache_destroy(cache); /* The options keep their own reference. */
  }
  rocksdb_options_set_block_based_table_factory(options, tables);
  rocksdb_block_based_options_destroy(tables);
}

bool rocksdb_peer_available(void) {
  return true;
}

store_t *rocksdb_peer_open(const store_config_t *config, const char *path) {
  static const store_methods_t methods = {get,  get_at_snapshot, put,        batch_add, batch_write,
                                          scan, compact,         close_store};
  rocksdb_options_t *options = rocksdb_options_create();
  rocksdb_options_set_create_if_missing(options, !config->must_exist);
  rocksdb_options_set_compression(
      options, config->compression ? rocksdb_snappy_compression : rocksdb_no_compression);
  rocksdb_options_set_write_buffer_size(options, LEVELDB_WRITE_BUFFER_BYTES);
  rocksdb_options_set_target_file_size_base(options, LEVELDB_FILE_BYTES);
  rocksdb_options_set_max_bytes_for_level_base(options, LEVELDB_LEVEL_1_BYTES);
  rocksdb_options_set_level_compaction_dynamic_level_bytes(options, 1);
  rocksdb_options_set_optimize_filters_for_hits(options, config->skips_last_filters);
  rocksdb_options_set_use_direct_reads(options, config->io == STORE_IO_DIRECT);
  rocksdb_options_set_allow_mmap_reads(options, config->io == STORE_IO_DEFAULT);
  rocksdb_options_compaction_readahead_size(options, COMPACTION_READ_BYTES);
  rocksdb_options_set_max_file_opening_threads(options, 1);
  rocksdb_options_set_stats_dump_period_sec(options, 0);
  set_tables(config, options);
  if (config->row_cache_bytes > 0) {
    rocksdb_cache_t *cache = rocksdb_cache_create_lru((size_t)config->row_cache_bytes);
    rocksdb_options_set_row_cache(options, cache);
    rocksdb_cache_destroy(cache);
  }

  rocksdb_store_t *store = allocate(1, sizeof *store);
  char *error = NULL;
  store->base.methods = &methods;
  store->db = rocksdb_open(options, path, &error);
  store_check("RocksDB open", error);
  rocksdb_options_destroy(options);
  store->read_options = rocksdb_readoptions_create();
  rocksdb_readoptions_set_verify_checksums(store->read_options, 0); /* LevelDB's default. */
  store->write_options = rocksdb_writeoptions_create();
  return &store->base;
}

#else

bool rocksdb_peer_available(void) {
  return false;
}

store_t *rocksdb_peer_open(const store_config_t *config, const char *path) {
  (void)config;
  die("cannot open '%s': this build has no RocksDB (Debian: librocksdb-dev)", path);
}

#endif
