/* Packed rows: values compressed with a dictionary, so that the same bytes hold more of them.
 *
 *   fill ──▶ packed ──one hit in 128──▶ whole ──a hand cools it──▶ aged ──next hit──▶ packed
 *
 * A row thus is whole for most of its hits only if it gets hundreds of them in a round of that
 * hand. A value that does not compress stays whole. */
#ifndef WEIR_PARTITION_ROW_PACKING_H
#define WEIR_PARTITION_ROW_PACKING_H

#include "partition/rows/row_shard.h"

/* As weir_row_store(), but packs the value if it can. */
bool weir_row_store_packed(weir_rows_t *rows, row_slot_t *slot, const weir_row_key_t *key,
                           const weir_row_value_t *value, weir_ruling_t ruling);

/* Goes on with a lookup that found a packed row. */
weir_row_lookup_t weir_row_find_packed(weir_rows_t *rows, const weir_row_key_t *key, char *buffer,
                                       size_t buffer_bytes, weir_row_value_t *value, bool is_use);

/* Packs the row in `slot` if it is whole and can be packed. Another row may then be in that slot.
 * Requires the lock. */
bool weir_row_pack_slot(weir_rows_t *rows, row_shard_t *shard, row_slot_t *slot);

/* For a hit on an aged row. */
void weir_row_pack_aged(weir_rows_t *rows, const weir_row_key_t *key);

#endif
