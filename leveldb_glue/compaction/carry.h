/* Carries cached blocks over a compaction, for io=direct, where no page cache has what it wrote.
 *
 *   an input block is cached ──▶ credit ──▶ the next output block is cached ──▶ the input is erased
 *
 * A merge writes a key soon after it has read it, so the order of the calls tells which outputs
 * replace which inputs. A flush has no inputs, and is cached whole if the last one was much read.
 * All that only chooses what to cache. A block's key and bytes come from the appends to its file.
 */
#ifndef WEIR_GLUE_CARRY_H
#define WEIR_GLUE_CARRY_H

#include "leveldb_glue/types.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct weir_output weir_output_t;

/* Call when an unmeasured operation looks for a block. `known_bytes` is its charge in the
 * compressed cache if the block cache has it, and otherwise 0. */
void weir_carry_note_input(weir_db_t *db, uint64_t file_number, uint64_t offset,
                           uint32_t known_bytes);
void weir_carry_end_job(weir_db_t *db);

/* Follows a file that has just been created. NULL if none of its blocks will be cached. */
weir_output_t *weir_output_create(weir_db_t *db, const char *path);
void weir_output_destroy(weir_output_t *output);
const char *weir_output_path(const weir_output_t *output);

/* Report every append that succeeded, and every call that failed. */
void weir_output_note_append(weir_output_t *output, weir_bytes_t appended);
void weir_output_note_failure(weir_output_t *output);

#ifdef __cplusplus
}
#endif

#endif
