/* A get: the data cache, else LevelDB; classed, costed and sampled on the way. */
#ifndef WEIR_GLUE_READ_PATH_H
#define WEIR_GLUE_READ_PATH_H

#include "leveldb_glue/types.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Call it before LevelDB takes a snapshot, and give the result to every read of that. */
uint64_t weir_db_snapshot_tick(weir_db_t *db);

/* Answers through weir_adapter_deliver() or weir_adapter_fetch(), which get `read` back. */
weir_found_t weir_db_get(weir_db_t *db, weir_read_t *read);

#ifdef __cplusplus
}
#endif

#endif
