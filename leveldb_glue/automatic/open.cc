// Puts every database that the program opens under the process's budget. A LevelDB that cannot be
// hooked is reported on stderr and then used as it is.
#include <dlfcn.h>

#include <cstdlib>

#include "leveldb_glue/adapter_parts.h"

namespace {

thread_local unsigned opens_seen = 0;

}  // namespace

leveldb::Status weir_adapter::OpenAutomatically(const Library &library,
                                                const leveldb::Options &options,
                                                const std::string &name, leveldb::DB **result) {
  opens_seen++;
  weir_opening_t opening = {};
  opening.status = weir_process_budget(&opening.weir, &opening.message);
  leveldb::Status status = opening.status == WEIR_OK
                               ? Open(&opening, library, options, name, result)
                               : FailureOf(opening);
  if (opening.status != WEIR_OK) weir_report_inactive(name.c_str(), opening.message);
  std::free(opening.message);
  if (opening.status != WEIR_HOOKS) return status;
  leveldb::Options again = options;
  again.error_if_exists = false;  // The first attempt passed that test, and created the database.
  return library.open(again, name, result);
}

// With -Bsymbolic-functions, LevelDB's C API calls DB::Open without passing any hook. This one only
// notices that. Against libleveldb.a it gives way to LevelDB's own definition.
extern "C" __attribute__((weak, visibility("default"))) leveldb_t *leveldb_open(
    const leveldb_options_t *options, const char *name, char **errptr) {
  const auto next = reinterpret_cast<decltype(&leveldb_open)>(dlsym(RTLD_NEXT, "leveldb_open"));
  const bool through_api = weir_has_opening();
  const unsigned before = opens_seen;
  leveldb_t *db = next(options, name, errptr);
  if (db != nullptr && opens_seen == before && !through_api) {
    char *cause = nullptr;
    (void)weir_hook_missed("DB::Open", &cause);
    weir_report_inactive(name, cause);
    std::free(cause);
  }
  return db;
}
