// Redirects two of LevelDB's own calls: DB::Open, and the NewLRUCache that makes the table cache.
//
// One object serves both kinds of link. Against libleveldb.so, the weak definitions below come
// first in symbol lookup and find LevelDB's through the dynamic linker. Against libleveldb.a,
// LevelDB's strong definitions win, and the linker's --wrap sends its calls to __wrap_*.
//
// The call may be meant for a LevelDB of any layout, so until weir_library_accept() has agreed,
// arguments and results are only passed along.
#include "leveldb_glue/adapter/hooks.h"

#include <cstdlib>
#include <cstring>

#include "leveldb_glue/adapter/adapter_db.h"
#include "leveldb_glue/adapter/automatic/open.h"
#include "leveldb_glue/adapter/linkage/activity.h"
#include "leveldb_glue/adapter/linkage/library.h"
#include "leveldb_glue/adapter/linkage/symbols.h"
#include "leveldb_glue/adapter/pending_open.h"

#define WEIR_HOOK __attribute__((weak, visibility("default")))

namespace weir_adapter {

using leveldb::Cache;
using leveldb::DB;
using leveldb::Options;
using leveldb::Status;
using CacheFunction = Cache *(*)(size_t);

namespace {

// For a program that found the hook by name and has no LevelDB, hence no Status constructor. The
// state is a length, a code and the text.
Status NoLevelDb() {
  static constexpr char kText[] = "weir: cannot find LevelDB's own DB::Open";
  constexpr uint32_t kLength = sizeof kText - 1;
  constexpr char kNotSupported = 3;
  Status status;
  char *state = static_cast<char *>(std::malloc(sizeof kLength + 1 + kLength));
  if (state == nullptr) return status;
  std::memcpy(state, &kLength, sizeof kLength);
  state[sizeof kLength] = kNotSupported;
  std::memcpy(state + sizeof kLength + 1, kText, kLength);
  std::memcpy(static_cast<void *>(&status), &state, sizeof state);
  return status;
}

Status OpenWith(OpenFunction open, const weir_call_t &call, const Options &options,
                const std::string &name, DB **result) {
  *result = nullptr;
  if (open == nullptr) return NoLevelDb();
  weir_opening_t *opening = weir_take_opening();
  if (opening == nullptr) {
    if (OpenAutomatically == nullptr || IsTakenOver(options)) return open(options, name, result);
    return OpenAutomatically(open, call, options, name, result);
  }
  Library library = {open, {}};
  opening->status = weir_library_accept(&call, &library.defaults, &opening->message);
  // weir_open() has accepted a LevelDB already, so a Status can be made either way.
  if (opening->status != WEIR_OK) return FailureOf(*opening);
  Status status = Open(opening, library, options, name, result);
  if (status.ok()) weir_report_active();
  return status;
}

Cache *NewCacheWith(CacheFunction create, size_t capacity) {
  Cache *table_cache = TakeTableCache(capacity);
  return table_cache != nullptr || create == nullptr ? table_cache : create(capacity);
}

}  // namespace

// A LevelDB with the other std::string is hooked too, so that it is refused aloud.
#define WEIR_OPEN_HOOKS(Abi, symbol)                                                             \
  WEIR_HOOK Status Real##Abi(const Options &, const std::string &,                               \
                             DB **) __asm__("__real_" symbol);                                   \
  Status Wrapped##Abi(const Options &, const std::string &, DB **) __asm__("__wrap_" symbol);    \
  WEIR_HOOK Status Interposed##Abi(const Options &, const std::string &, DB **) __asm__(symbol); \
  Status Wrapped##Abi(const Options &options, const std::string &name, DB **result) {            \
    return OpenWith(Real##Abi, {__builtin_return_address(0), &options}, options, name, result);  \
  }                                                                                              \
  Status Interposed##Abi(const Options &options, const std::string &name, DB **result) {         \
    const weir_call_t call = {__builtin_return_address(0), &options};                            \
    const auto next = reinterpret_cast<OpenFunction>(weir_library_next(&call, symbol));          \
    return OpenWith(next, call, options, name, result);                                          \
  }

WEIR_OPEN_HOOKS(Open, WEIR_OPEN_SYMBOL(WEIR_NEW_STRING))
WEIR_OPEN_HOOKS(OldStringOpen, WEIR_OPEN_SYMBOL(WEIR_OLD_STRING))

WEIR_HOOK Cache *RealNewCache(size_t) __asm__("__real_" WEIR_CACHE_SYMBOL);
Cache *WrappedNewCache(size_t) __asm__("__wrap_" WEIR_CACHE_SYMBOL);
WEIR_HOOK Cache *InterposedNewCache(size_t) __asm__(WEIR_CACHE_SYMBOL);

Cache *WrappedNewCache(size_t capacity) {
  return NewCacheWith(RealNewCache, capacity);
}

Cache *InterposedNewCache(size_t capacity) {
  const weir_call_t call = {__builtin_return_address(0), nullptr};
  return NewCacheWith(reinterpret_cast<CacheFunction>(weir_library_next(&call, WEIR_CACHE_SYMBOL)),
                      capacity);
}

}  // namespace weir_adapter

void weir_adapter_link_hooks(void) {}
