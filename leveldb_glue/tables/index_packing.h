/* Rewrites a table's index in memory, as the table opens. The file is not touched.
 *
 * LevelDB writes every separator in full. Its reader also accepts keys that share a prefix with the
 * one before, as in data blocks, and it leaves their meaning to the table's comparator. */
#ifndef WEIR_GLUE_INDEX_PACKING_H
#define WEIR_GLUE_INDEX_PACKING_H

#include "leveldb_glue/types.h"

typedef enum weir_index_form {
  WEIR_INDEX_PLAIN,   /* The separators themselves, which LevelDB's own comparator reads. */
  WEIR_INDEX_CODED,   /* Code words (see key_code.h) that order exactly as the separators do. */
  WEIR_INDEX_UNTAGGED /* Code words without tags, for a table that has no old readers. */
} weir_index_form_t;

/* One allocation. */
typedef struct weir_packed_index {
  size_t bytes;          /* All of it. */
  weir_bytes_t block;    /* Uncompressed, with its trailer. */
  weir_key_code_t *code; /* NULL if the form is plain, as any may turn out to be. */
} weir_packed_index_t;

/* Takes any bytes at all as a block with its trailer. The result is to be freed. It is NULL unless
 * `block` is a sound index in bytewise order that gets clearly smaller, so that LevelDB meets any
 * damage itself. */
weir_packed_index_t *weir_pack_index(weir_bytes_t block, weir_index_form_t form);

#endif
