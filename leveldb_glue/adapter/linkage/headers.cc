#include "leveldb_glue/adapter/linkage/headers.h"

#include <cstring>

#include "leveldb_glue/adapter/compatibility.h"

namespace {

using leveldb::Options;

template <typename Interface>
struct Extended : Interface {
  virtual void OneMore() = 0;
};

// A pointer to a virtual method starts with its offset in the vtable, on some processors plus one.
template <typename Interface>
size_t CountSlots() {
  const auto one_more = &Extended<Interface>::OneMore;
  size_t offset = 0;
  std::memcpy(&offset, &one_more, sizeof offset);
  return offset / sizeof(void *);
}

}  // namespace

weir_headers_t weir_describe_headers(void) {
  weir_headers_t headers = {};
  headers.major_version = leveldb::kMajorVersion;
  headers.minor_version = leveldb::kMinorVersion;
  headers.new_string = weir_adapter::kNewString;
  headers.value_sink = WEIR_HAS_VALUE_SINK != 0;
  headers.vtable_slots[WEIR_DB_VTABLE] = CountSlots<leveldb::DB>();
  headers.vtable_slots[WEIR_ENV_VTABLE] = CountSlots<leveldb::Env>();
  headers.vtable_slots[WEIR_CACHE_VTABLE] = CountSlots<leveldb::Cache>();
  headers.vtable_slots[WEIR_FILE_VTABLE] = CountSlots<leveldb::RandomAccessFile>();
  headers.options_bytes = sizeof(Options);
  headers.comparator_at = offsetof(Options, comparator);
  headers.env_at = offsetof(Options, env);
  headers.block_cache_at = offsetof(Options, block_cache);
  headers.filter_policy_at = offsetof(Options, filter_policy);
  return headers;
}
