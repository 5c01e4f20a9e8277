// Opening a database under a budget.
#ifndef WEIR_GLUE_ADAPTER_DB_H
#define WEIR_GLUE_ADAPTER_DB_H

#include "leveldb_glue/adapter/adapter_types.h"
#include "leveldb_glue/adapter/pending_open.h"

namespace weir_adapter {

// A failure of Weir's own, as LevelDB's callers see it.
leveldb::Status FailureOf(const weir_opening_t &opening);

// Opens a database with `library`, under `opening->weir`.
leveldb::Status Open(weir_opening_t *opening, const Library &library,
                     const leveldb::Options &options, const std::string &name,
                     leveldb::DB **result);

// Whether these are the options that Open() is passing on to LevelDB.
bool IsTakenOver(const leveldb::Options &options);

// The table cache of an open in progress, if this call of NewLRUCache is for that. Else nullptr.
leveldb::Cache *TakeTableCache(size_t capacity);

}  // namespace weir_adapter

#endif
