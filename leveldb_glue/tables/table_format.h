/* The parts of LevelDB's table format that Weir reads. Every function here takes any bytes at all.
 */
#ifndef WEIR_GLUE_TABLE_FORMAT_H
#define WEIR_GLUE_TABLE_FORMAT_H

#include "leveldb_glue/types.h"

enum { WEIR_FOOTER_BYTES = 48, WEIR_TRAILER_BYTES = 5 };

/* A "block" below is as it is in the file, with its trailer. */
bool weir_block_is_compressed(weir_bytes_t block);

/* The bytes that a block takes once LevelDB has decompressed it. A guess, unless the codec is
 * Snappy or zstd. */
uint64_t weir_block_inflated_bytes(weir_bytes_t block);

/* Where the index block is. False unless the footer is sound and the block lies within the file. */
bool weir_footer_find_index(weir_bytes_t footer, uint64_t file_bytes, uint64_t *offset,
                            size_t *bytes);

/* Writes `footer`, which must be sound, to `to` with another size of index block. They may overlap.
 */
void weir_footer_resize_index(weir_bytes_t footer, size_t bytes, char to[WEIR_FOOTER_BYTES]);

/* A block's contents. Empty if its checksum is wrong, its codec is not Snappy, it is too large for
 * an index, or memory ran out. `*inflated` is to be freed in any case. */
weir_bytes_t weir_block_contents(weir_bytes_t block, char **inflated);

/* Writes the trailer of an uncompressed block after its contents. */
void weir_block_seal(char *contents, size_t bytes);

#endif
