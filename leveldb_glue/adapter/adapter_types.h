// The C++ types that the adapter's files share.
#ifndef WEIR_GLUE_ADAPTER_TYPES_H
#define WEIR_GLUE_ADAPTER_TYPES_H

#include "leveldb_glue/adapter/compatibility.h"
#include "leveldb_glue/adapter/linkage/library.h"
#include "leveldb_glue/types.h"

namespace weir_adapter {

using Deleter = void (*)(const leveldb::Slice &, void *);
using OpenFunction = leveldb::Status (*)(const leveldb::Options &, const std::string &,
                                         leveldb::DB **);

// The LevelDB that an open was meant for. A process may hold several.
struct Library {
  OpenFunction open;
  weir_defaults_t defaults;
};

struct Read : weir_read_t {
  leveldb::DB *db;
  const leveldb::ReadOptions *options;
  std::string *value;
  leveldb::Status *status;
};

inline weir_bytes_t Bytes(const leveldb::Slice &slice) {
  return {slice.data(), slice.size()};
}

}  // namespace weir_adapter

#endif
