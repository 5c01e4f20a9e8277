/* Measures the time that readers lose to tables which lie over others, and pays it to the pacer.
 *
 * Call these only while weir_pacer_counts_losses(), so that nothing is measured unless a compaction
 * depends on it. */
#ifndef WEIR_GLUE_LOSSES_H
#define WEIR_GLUE_LOSSES_H

#include "leveldb_glue/operation.h"

/* A get turns to a table. It has lost the time that it spent in the one before. */
void weir_losses_note_turn(weir_operation_t *get);

/* An iterator comes to a block, and then may have had to load it. */
void weir_losses_note_block(const weir_operation_t *scan, uint64_t file_number, uint64_t offset);
void weir_losses_note_block_loaded(const weir_operation_t *scan, uint64_t offset);

#endif
