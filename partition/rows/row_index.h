/* A row shard's hash index and its ghost of keys that were lately evicted or refused.
 *
 * Each call requires the shard's lock, and a change in progress unless it only reads. */
#ifndef WEIR_PARTITION_ROW_INDEX_H
#define WEIR_PARTITION_ROW_INDEX_H

#include "partition/rows/row_shard.h"

row_slot_t *weir_row_index_find(const row_shard_t *shard, const weir_row_key_t *key);
row_slot_t *weir_row_index_slot_of(const row_shard_t *shard, uint32_t ref);
void weir_row_index_add(row_shard_t *shard, uint32_t ref, uint64_t hash, uint32_t heat);
void weir_row_index_remove(row_shard_t *shard, row_slot_t *slot);
/* False, with nothing changed, if memory ran out. */
bool weir_row_index_resize(row_shard_t *shard, uint32_t slot_count);
/* Asks the ghost about a key that missed a full shard. Needs no change in progress. */
weir_ruling_t weir_row_index_judge(row_shard_t *shard, uint32_t tag);
/* Leaves the print of a row that is being evicted from probation. */
void weir_row_index_remember(row_shard_t *shard, uint32_t tag, weir_standing_t standing);

#endif
