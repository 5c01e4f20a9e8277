// Puts every database that the program opens under the process's budget. A LevelDB that cannot be
// hooked is reported on stderr and then used as it is. So is one with another layout, unless Weir
// was linked into the program: that is a fault of the build, and the open fails.
#include "leveldb_glue/adapter/automatic/open.h"

#include <atomic>
#include <cstdlib>
#include <cstring>
#include <typeinfo>

#include "leveldb_glue/adapter/adapter_db.h"
#include "leveldb_glue/adapter/automatic/budget.h"
#include "leveldb_glue/adapter/linkage/activity.h"
#include "leveldb_glue/adapter/linkage/library.h"
#include "leveldb_glue/adapter/pending_open.h"

namespace weir_adapter {
namespace {

using leveldb::DB;
using leveldb::Options;
using leveldb::Status;

thread_local unsigned opens_seen = 0;

// A relinked program that is also preloaded holds two Weirs, and the first to see an open keeps it.
// typeid would crash on an Env without RTTI, which has null in that place of its vtable.
bool IsAnotherWeirs(const leveldb::Env *env) {
  if (env == nullptr) return false;
  const std::type_info *type = (*reinterpret_cast<const std::type_info *const *const *>(env))[-1];
  return type != nullptr && std::strstr(type->name(), "weir_adapter") != nullptr;
}

// Says it once for a LevelDB, however many databases the program opens.
void ReportRefusal(OpenFunction open, const std::string &name, const char *cause) {
  static std::atomic<OpenFunction> reported;
  if (reported.exchange(open) == open) return;
  // Both kinds of std::string start with a pointer to their text.
  weir_report_inactive(*reinterpret_cast<const char *const *>(&name), cause);
}

Status OpenUnderBudget(const Library &library, const Options &options, const std::string &name,
                       DB **result) {
  weir_opening_t opening = {};
  opening.status = weir_process_budget(&opening.weir, &opening.message);
  Status status = opening.status == WEIR_OK ? Open(&opening, library, options, name, result)
                                            : FailureOf(opening);
  if (status.ok()) weir_report_active();
  if (opening.status != WEIR_OK) weir_report_inactive(name.c_str(), opening.message);
  std::free(opening.message);
  if (opening.status != WEIR_HOOKS) return status;
  Options again = options;
  again.error_if_exists = false;  // The first attempt passed that test, and created the database.
  return library.open(again, name, result);
}

}  // namespace

Status OpenAutomatically(OpenFunction open, const weir_call_t &call, const Options &options,
                         const std::string &name, DB **result) {
  opens_seen++;
  Library library = {open, {}};
  weir_opening_t refusal = {};
  refusal.status = weir_library_accept(&call, &library.defaults, &refusal.message);
  if (refusal.status == WEIR_OK) {
    if (IsAnotherWeirs(options.env)) return open(options, name, result);
    return OpenUnderBudget(library, options, name, result);
  }
  ReportRefusal(open, name, refusal.message);
  if (weir_library_is_preloaded()) {
    std::free(refusal.message);
    return open(options, name, result);
  }
  Status status = FailureOf(refusal);
  std::free(refusal.message);
  return status;
}

}  // namespace weir_adapter

// With -Bsymbolic-functions, LevelDB's C API calls DB::Open without passing any hook. This one only
// notices that. Against libleveldb.a it gives way to LevelDB's own definition.
extern "C" __attribute__((weak, visibility("default"))) leveldb_t *leveldb_open(
    const leveldb_options_t *options, const char *name, char **errptr) {
  // The C type wraps one leveldb::Options.
  const weir_call_t call = {__builtin_return_address(0), options};
  const auto next =
      reinterpret_cast<decltype(&leveldb_open)>(weir_library_next(&call, "leveldb_open"));
  if (next == nullptr) {
    std::free(*errptr);
    *errptr = strdup("weir: cannot find LevelDB's own leveldb_open");
    return nullptr;
  }
  const bool through_api = weir_has_opening();
  const unsigned before = weir_adapter::opens_seen;
  leveldb_t *db = next(options, name, errptr);
  if (db != nullptr && weir_adapter::opens_seen == before && !through_api) {
    char *cause = nullptr;
    (void)weir_hook_missed("DB::Open", &cause);
    weir_report_inactive(name, cause);
    std::free(cause);
  }
  return db;
}
