#include "leveldb_glue/adapter/preload/scope.h"

#include <dlfcn.h>
#include <limits.h>

#include "leveldb_glue/adapter/linkage/objects.h"

/* Other libraries' constructors may run first, when all that is loaded came with the program. */
static int last_at_start = INT_MAX;

__attribute__((constructor)) static void count_objects(void) {
  last_at_start = weir_object_count() - 1;
}

static void *look_up(void *handle, const char *symbol) {
  void *address = dlsym(handle, symbol);
  if (address == NULL) (void)dlerror(); /* The program is not to find an error of ours there. */
  return address;
}

/* A global definition wins, unless it arrived after the caller had found its own. */
static void *choose(const weir_scope_t *scope, void *global, const char *symbol) {
  if (scope->handle == NULL || (global != NULL && weir_object_of(global) <= scope->horizon))
    return global;
  void *own = look_up(scope->handle, symbol);
  return own != NULL && weir_object_of(own) != weir_object_of(&last_at_start) ? own : global;
}

void *weir_scope_find(const weir_scope_t *scope, const char *symbol) {
  return choose(scope, look_up(RTLD_DEFAULT, symbol), symbol);
}

void *weir_scope_find_next(const weir_scope_t *scope, const char *symbol) {
  return choose(scope, look_up(RTLD_NEXT, symbol), symbol);
}

void weir_scope_close(const weir_scope_t *scope) {
  if (scope->handle != NULL) (void)dlclose(scope->handle);
}

static bool try_object(int object, const char *symbol, weir_scope_t *scope) {
  const bool plugin = object > last_at_start;
  *scope = (weir_scope_t){plugin ? weir_object_open(object) : NULL, object};
  if (weir_scope_find_next(scope, symbol) != NULL) return true;
  weir_scope_close(scope);
  *scope = (weir_scope_t){0};
  return false;
}

/* Options start with the comparator, whose vtable lies in LevelDB or in the code that uses it. */
static int object_of_comparator(const void *options) {
  const void *const *comparator = options != NULL ? *(const void *const *const *)options : NULL;
  return comparator != NULL ? weir_object_of(*comparator) : -1;
}

weir_scope_t weir_scope_open(const weir_call_t *call, const char *symbol) {
  weir_scope_t scope;
  const int caller = weir_object_of(call->caller);
  if (try_object(caller, symbol, &scope)) return scope;
  /* The return address is someone else's after a tail call. */
  if (try_object(object_of_comparator(call->options), symbol, &scope)) return scope;
  /* A plugin's dependency also sees what the plugin does, which was loaded just before it. */
  for (int object = caller - 1; object > last_at_start; object--) {
    if (try_object(object, symbol, &scope)) return scope;
  }
  for (int object = weir_object_count() - 1; object > caller && object > last_at_start; object--) {
    if (try_object(object, symbol, &scope)) return scope;
  }
  return scope;
}
