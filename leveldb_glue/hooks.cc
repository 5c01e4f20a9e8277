// Redirects two of LevelDB's own calls: DB::Open, and the NewLRUCache that makes the table cache.
//
// One object serves both kinds of link. Against libleveldb.so, the weak definitions below come
// first in symbol lookup and find LevelDB's through the dynamic linker. Against libleveldb.a,
// LevelDB's strong definitions win, and the linker's --wrap sends its calls to __wrap_*.
#include <dlfcn.h>
#include <leveldb/comparator.h>

#include "leveldb_glue/adapter_parts.h"

#define WEIR_HOOK __attribute__((weak, visibility("default")))

namespace weir_adapter {

using leveldb::Cache;
using leveldb::DB;
using leveldb::Options;
using leveldb::Status;
using CacheFunction = Cache *(*)(size_t);

WEIR_HOOK Status RealOpen(const Options &, const std::string &,
                          DB **) __asm__("__real_" WEIR_OPEN_SYMBOL);
WEIR_HOOK Cache *RealNewCache(size_t) __asm__("__real_" WEIR_CACHE_SYMBOL);
Status WrappedOpen(const Options &, const std::string &, DB **) __asm__("__wrap_" WEIR_OPEN_SYMBOL);
Cache *WrappedNewCache(size_t) __asm__("__wrap_" WEIR_CACHE_SYMBOL);

namespace {

Status OpenWith(OpenFunction open, const Options &options, const std::string &name, DB **result) {
  *result = nullptr;
  if (open == nullptr) return Status::NotSupported("weir", "cannot find LevelDB's own DB::Open");
  const Library library = {open, leveldb::BytewiseComparator(), leveldb::Env::Default()};
  weir_opening_t *opening = weir_take_opening();
  if (opening != nullptr) return Open(opening, library, options, name, result);
  if (OpenAutomatically == nullptr || IsTakenOver(options)) return open(options, name, result);
  return OpenAutomatically(library, options, name, result);
}

Cache *NewCacheWith(CacheFunction create, size_t capacity) {
  Cache *table_cache = TakeTableCache(capacity);
  return table_cache != nullptr || create == nullptr ? table_cache : create(capacity);
}

template <typename Function>
Function FindInLevelDb(const char *symbol) {
  return reinterpret_cast<Function>(dlsym(RTLD_NEXT, symbol));
}

}  // namespace

Status WrappedOpen(const Options &options, const std::string &name, DB **result) {
  return OpenWith(RealOpen, options, name, result);
}

Cache *WrappedNewCache(size_t capacity) {
  return NewCacheWith(RealNewCache, capacity);
}

}  // namespace weir_adapter

WEIR_HOOK leveldb::Status leveldb::DB::Open(const Options &options, const std::string &name,
                                            DB **dbptr) {
  return weir_adapter::OpenWith(
      weir_adapter::FindInLevelDb<weir_adapter::OpenFunction>(WEIR_OPEN_SYMBOL), options, name,
      dbptr);
}

WEIR_HOOK leveldb::Cache *leveldb::NewLRUCache(size_t capacity) {
  return weir_adapter::NewCacheWith(
      weir_adapter::FindInLevelDb<weir_adapter::CacheFunction>(WEIR_CACHE_SYMBOL), capacity);
}

void weir_adapter_link_hooks(void) {}
