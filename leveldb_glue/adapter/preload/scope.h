/* Looks symbols up as the dynamic linker would have for the object that made a call.
 *
 * The preload comes first in every object's lookup, so it also gets the calls of a plugin that was
 * loaded with RTLD_LOCAL. That plugin's LevelDB, be it a dependency or its own copy, is out of
 * RTLD_NEXT's sight, and the next plugin may have another. */
#ifndef WEIR_GLUE_SCOPE_H
#define WEIR_GLUE_SCOPE_H

#include "leveldb_glue/adapter/linkage/library.h"

typedef struct weir_scope {
  void *handle; /* The caller and its dependencies. NULL if the global scope is all there is. */
  int horizon;  /* The last object that was loaded when the caller's symbols were bound. */
} weir_scope_t;

/* Finds the scope in which `call` would have reached `symbol`. Close it afterwards. */
weir_scope_t weir_scope_open(const weir_call_t *call, const char *symbol);
void weir_scope_close(const weir_scope_t *scope);

/* Each returns NULL if there is no definition. The second is for the symbols that Weir defines. */
void *weir_scope_find(const weir_scope_t *scope, const char *symbol);
void *weir_scope_find_next(const weir_scope_t *scope, const char *symbol);

#endif
