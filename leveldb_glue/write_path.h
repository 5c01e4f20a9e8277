/* A write keeps the data cache exact. row_cache.h explains why these two calls are enough.
 * Begin every key before the write, and end every key after it. */
#ifndef WEIR_GLUE_WRITE_PATH_H
#define WEIR_GLUE_WRITE_PATH_H

#include "leveldb_glue/types.h"

#ifdef __cplusplus
extern "C" {
#endif

void weir_db_begin_write(weir_db_t *db, weir_bytes_t key);

/* `value` is NULL for a delete. `written` is false if LevelDB reported an error. */
void weir_db_end_write(weir_db_t *db, weir_bytes_t key, const weir_bytes_t *value, bool written);

#ifdef __cplusplus
}
#endif

#endif
