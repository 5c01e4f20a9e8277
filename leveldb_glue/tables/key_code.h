/* A short code for the separators of one table's index, and the order of that table's keys.
 *
 *   separator   !users!000 12 34 !doc!00 07   tag
 *               └─ prefix ┘└─ columns ─────┘
 *   code word   ff         ▒  ▒  ▒            none, or as few bytes as tell the table's tags apart
 *               marker
 *
 * The prefix that the separators share is kept once. Each further position is a column, which holds
 * a digit: the byte there, less the least that occurs there. Neighbouring columns share a byte of
 * the code word while their ranges fit in one, so a constant column takes nothing. A separator ends
 * only where such a byte does. What lies beyond the columns is copied.
 *
 * LevelDB gives one comparator the keys of the index and of the data blocks. The marker tells them
 * apart: it is more 0xff bytes than any key in the table starts with. The last separator is unlike
 * the others, so it is kept whole, and its code word is empty. */
#ifndef WEIR_GLUE_KEY_CODE_H
#define WEIR_GLUE_KEY_CODE_H

#include "leveldb_glue/tables/coding.h"
#include "leveldb_glue/types.h"

/* A code word is at most this much longer than its separator. */
enum { WEIR_LONGEST_MARKER_BYTES = 8 };

enum { WEIR_MOST_COLUMNS = 63 };

typedef struct weir_column {
  uint8_t least;       /* The byte that a digit of 0 stands for. */
  uint8_t weight;      /* Of the digit in its byte of the code word; 0 if the column is constant. */
  uint16_t reciprocal; /* 32,768 over the weight, rounded up, which divides any byte exactly. */
} weir_column_t;

struct weir_key_code {
  void *comparator;        /* First: the memory for the table's leveldb::Comparator. */
  const uint8_t *last_key; /* With its tag. */
  const uint8_t *prefix;
  uint64_t opening_columns; /* A bit for each column that starts a byte of the code word. */

  /* A tag is stored as its distance from `base_tag`. Where none is, a separator has `base_tag`,
   * unless the bit for its length beyond the prefix says that LevelDB made up all that are so long.
   */
  uint64_t base_tag, made_up_lengths;
  uint32_t last_key_bytes, prefix_bytes;
  uint8_t marker_bytes, tag_bytes, column_count;
  weir_column_t columns[WEIR_MOST_COLUMNS]; /* A stored code ends after those in use. */
};

/* Fits `code`, which then points into the entries, to at least one entry in ascending order. False
 * if they cannot be coded. Unless `keeps_tags`, each separator counts as having the newest tag
 * among them; old_readers.h says when no answer changes by that. */
bool weir_code_fit(weir_key_code_t *code, const weir_index_entry_t *entries, size_t count,
                   bool keeps_tags);

/* Writes the code word of any entry but the last, and returns its length. */
size_t weir_code_write(const weir_key_code_t *code, const weir_index_entry_t *entry, uint8_t *to);

/* Copies `code` and what it points to into memory that is aligned for it. */
size_t weir_code_stored_bytes(const weir_key_code_t *code);
weir_key_code_t *weir_code_store(const weir_key_code_t *code, void *to);

/* The tag of a separator that LevelDB made up, and that is thus no key of the table. */
#define WEIR_MADE_UP_TAG (UINT64_MAX - 0xfe)

/* Tags without the seven bits that are always 0, and back. */
static inline uint64_t weir_tag_rank(uint64_t tag) {
  return (tag >> 8 << 1) | (tag & 1);
}

static inline uint64_t weir_tag_at_rank(uint64_t rank) {
  return (rank >> 1 << 8) | (rank & 1);
}

#endif
