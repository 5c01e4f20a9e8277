/* A row shard's hash index and its ghost of recent misses.
 *
 * Each call requires the shard's lock, and a change in progress unless it only reads. */
#ifndef WEIR_PARTITION_ROW_INDEX_H
#define WEIR_PARTITION_ROW_INDEX_H

#include "partition/rows/row_shard.h"

row_slot_t *weir_row_index_find(const row_shard_t *shard, const weir_row_key_t *key);
row_slot_t *weir_row_index_slot_of(const row_shard_t *shard, uint32_t ref);
void weir_row_index_add(row_shard_t *shard, uint32_t ref, uint64_t hash);
void weir_row_index_remove(row_shard_t *shard, row_slot_t *slot);
/* False, with nothing changed, if memory ran out. */
bool weir_row_index_resize(row_shard_t *shard, uint32_t slot_count);
/* Whether the key missed lately; remembers that it has now. Needs no change in progress. */
bool weir_row_index_seen_before(row_shard_t *shard, uint64_t hash);

#endif
