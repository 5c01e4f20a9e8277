/* Blocks as they are on disk, kept in front of the device when there is no page cache.
 *
 * A block is cached in two steps. Its bytes are held when they are read, and kept when LevelDB
 * offers the block to the block cache: only then is it known to be sound and wanted. */
#ifndef WEIR_GLUE_COMPRESSED_TIER_H
#define WEIR_GLUE_COMPRESSED_TIER_H

#include "leveldb_glue/operation.h"

bool weir_compressed_find(weir_db_t *db, uint64_t file_number, uint64_t offset, size_t bytes,
                          char *to);
void weir_compressed_hold(weir_db_t *db, uint64_t file_number, uint64_t offset, weir_bytes_t block);
void weir_compressed_keep(weir_db_t *db, weir_tally_t *tally, uint64_t file_number,
                          uint64_t offset);

#endif
