/* Values that are large for one shard. They are dealt out to all the shards in pieces, and the
 * key's row holds only a head that names them.
 *
 * Writes and snapshots concern the head alone. Each value that is put gets a new number, which its
 * head and its pieces carry, so pieces of two values are never joined. A key's pieces take the
 * places of its earlier ones. Those that have lost their head are evicted as they cool. */
#ifndef WEIR_PARTITION_ROW_PIECES_H
#define WEIR_PARTITION_ROW_PIECES_H

#include "partition/rows/row_shard.h"

typedef struct weir_row_head {
  uint64_t number, value_bytes;
} weir_row_head_t;

/* These three require the lock of the key's shard. */

bool weir_row_needs_pieces(const row_shard_t *shard, size_t value_bytes);

/* One value may take half of the cache. */
bool weir_row_pieces_fit(const weir_rows_t *rows, const row_shard_t *shard, size_t value_bytes);

/* Stores the pieces, and turns `value` into the head, with `head` as its data. Lets go of the lock
 * meanwhile. False if memory ran out. */
bool weir_row_put_pieces(weir_rows_t *rows, const weir_row_key_t *key, weir_row_value_t *value,
                         weir_row_head_t *head);

/* Goes on with a lookup that found a head. If a piece is missing, the head is dropped. */
weir_row_lookup_t weir_row_find_pieces(weir_rows_t *rows, const weir_row_key_t *key, char *buffer,
                                       size_t buffer_bytes, weir_row_value_t *value, bool is_use);

#endif
