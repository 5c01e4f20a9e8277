/* Remembers when each of a database's snapshots was taken, on the row cache's clock.
 *
 * The program keeps LevelDB's own pointer. A wrapper would crash programs that get away with using
 * a snapshot after its release, as classic-level does when it makes an iterator to be refused. */
#ifndef WEIR_GLUE_SNAPSHOTS_H
#define WEIR_GLUE_SNAPSHOTS_H

#include "leveldb_glue/types.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Does nothing if there is no room, or memory ran out. */
void weir_snapshots_add(weir_db_t *db, const void *snapshot, uint64_t tick);

/* 0, which no row predates, for a snapshot that is not remembered. */
uint64_t weir_snapshots_tick_of(const weir_db_t *db, const void *snapshot);

/* Call it before LevelDB releases the snapshot, and so may use its address again. */
void weir_snapshots_remove(weir_db_t *db, const void *snapshot);

/* Snapshots need not have been removed. */
void weir_snapshots_destroy(weir_db_t *db);

#ifdef __cplusplus
}
#endif

#endif
