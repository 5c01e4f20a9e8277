// The metadata and block partitions as LevelDB's caches.
#ifndef WEIR_GLUE_ADAPTER_CACHE_H
#define WEIR_GLUE_ADAPTER_CACHE_H

#include "leveldb_glue/adapter/adapter_types.h"

namespace weir_adapter {

// Each returns nullptr if memory ran out.
leveldb::Cache *NewTableCache(weir_db_t *db);
leveldb::Cache *NewBlockCache(weir_db_t *db);

}  // namespace weir_adapter

#endif
