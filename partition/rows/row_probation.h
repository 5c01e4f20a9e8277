/* The standing of a shard's rows, and its cooling hand. probation.h has the rules.
 *
 * Each call requires the shard's lock, and a change in progress unless it only reads. */
#ifndef WEIR_PARTITION_ROW_PROBATION_H
#define WEIR_PARTITION_ROW_PROBATION_H

#include "partition/rows/row_shard.h"

/* Keeps `unproven_bytes` right. Whoever changes a live row's span must make it proven meanwhile. */
void weir_row_probation_set(row_shard_t *shard, row_t *row, weir_standing_t standing);
/* Whether the proven rows, with `span` more, are within their share of `of_bytes`. */
bool weir_row_probation_fits(const row_shard_t *shard, size_t span, size_t of_bytes);
/* Demotes until the proven rows are within their share of the live bytes, and of `limit_bytes`. */
void weir_row_probation_demote(row_shard_t *shard, size_t limit_bytes);
/* Makes room among the proven rows for a key that returned, or else makes its ruling new. */
weir_ruling_t weir_row_probation_settle(row_shard_t *shard, weir_ruling_t ruling, size_t span);
/* Whether a row at the evicting hand stays. A proven one is asked only in a plain CLOCK. */
bool weir_row_probation_spares(row_shard_t *shard, row_slot_t *slot);

#endif
