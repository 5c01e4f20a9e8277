/* Binds the preload to the LevelDB, C++ library and Snappy that the process has.
 *
 * Were they its dependencies, they would be loaded into every process and take the place of the
 * copies that the program brings. So the build makes every reference to them weak. The dynamic
 * linker binds those that it can at the start, and leaves the others null for this to fill in. */
#ifndef WEIR_GLUE_IMPORTS_H
#define WEIR_GLUE_IMPORTS_H

#include "leveldb_glue/adapter/preload/scope.h"

/* Binds what is still null to its definition in `scope`, which then stays loaded. Binds nothing,
 * and fails, if `scope` lacks something that Weir needs. */
weir_status_t weir_imports_bind(const weir_scope_t *scope, char **message);

#endif
