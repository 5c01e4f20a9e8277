// The adapter's classes, as its files need them of each other.
#ifndef WEIR_GLUE_ADAPTER_PARTS_H
#define WEIR_GLUE_ADAPTER_PARTS_H

#include "leveldb_glue/adapter/adapter.h"
#include "leveldb_glue/adapter/compatibility.h"
#include "leveldb_glue/adapter/linkage/library.h"

namespace weir_adapter {

using OpenFunction = leveldb::Status (*)(const leveldb::Options &, const std::string &,
                                         leveldb::DB **);

// The LevelDB that an open was meant for. A process may hold several.
struct Library {
  OpenFunction open;
  weir_defaults_t defaults;
};

inline weir_bytes_t Bytes(const leveldb::Slice &slice) {
  return {slice.data(), slice.size()};
}

// Each returns nullptr if memory ran out.
leveldb::Cache *NewTableCache(weir_db_t *db);
leveldb::Cache *NewBlockCache(weir_db_t *db);
leveldb::Env *NewEnv(weir_db_t *db, leveldb::Env *target);

// A failure of Weir's own, as LevelDB's callers see it.
leveldb::Status FailureOf(const weir_opening_t &opening);

// Opens a database with `library`, under `opening->weir`.
leveldb::Status Open(weir_opening_t *opening, const Library &library,
                     const leveldb::Options &options, const std::string &name,
                     leveldb::DB **result);

// Opens a database under the process's own budget. Only the preload and relink builds define it.
__attribute__((weak)) leveldb::Status OpenAutomatically(OpenFunction open, const weir_call_t &call,
                                                        const leveldb::Options &options,
                                                        const std::string &name,
                                                        leveldb::DB **result);

// Whether these are the options that Open() is passing on to LevelDB.
bool IsTakenOver(const leveldb::Options &options);

// The table cache of an open in progress, if this call of NewLRUCache is for that. Else nullptr.
leveldb::Cache *TakeTableCache(size_t capacity);

}  // namespace weir_adapter

#endif
