/* Gives one of LevelDB's open tables a comparator of its own. This alone touches a private struct
 * of LevelDB's, so a database codes no index before one of its tables has passed the check.
 *
 * `value` is what LevelDB inserts in the table cache, before any other thread can see it. */
#ifndef WEIR_GLUE_TABLE_COMPARATOR_H
#define WEIR_GLUE_TABLE_COMPARATOR_H

#include "leveldb_glue/types.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Whether the table keeps its comparator where the next call expects it. */
bool weir_adapter_finds_comparator(const void *value);

/* `code` must outlive the table. */
void weir_adapter_set_comparator(void *value, weir_key_code_t *code);

#ifdef __cplusplus
}
#endif

#endif
