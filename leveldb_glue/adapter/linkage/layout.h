/* Whether a LevelDB is laid out as the headers that Weir was compiled with say.
 *
 * The version number cannot tell: forks keep it, and upstream has changed Options under it. So the
 * library itself is examined. */
#ifndef WEIR_GLUE_LAYOUT_H
#define WEIR_GLUE_LAYOUT_H

#include "leveldb_glue/adapter/linkage/library.h"
#include "leveldb_glue/adapter/linkage/symbols.h"

/* `symbols` holds the address of each of WEIR_SYMBOLS in that LevelDB, or NULL. */
weir_status_t weir_layout_check(void *const symbols[WEIR_SYMBOL_COUNT], weir_defaults_t *defaults,
                                char **message);

/* Fails with WEIR_HOOKS, and a message that names the difference and says what to do. */
__attribute__((format(printf, 2, 3))) weir_status_t weir_layout_refuse(char **message,
                                                                       const char *format, ...);

#endif
