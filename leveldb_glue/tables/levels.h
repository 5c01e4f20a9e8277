/* Which level each table is in, and how long its metadata is.
 *
 * The last level is the largest one and any below it. A table that is not listed yet is new, and
 * counts as an upper one unless a compaction made it from the last level. */
#ifndef WEIR_GLUE_LEVELS_H
#define WEIR_GLUE_LEVELS_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { WEIR_UNKNOWN_LEVEL = 0xff };

/* The bytes at the end of a table file that opening it reads. 0 if unknown. */
typedef struct weir_tail {
  uint32_t lean_bytes; /* Without the filter. */
  uint32_t full_bytes;
} weir_tail_t;

typedef struct weir_place {
  uint8_t level;
  bool last_level;
  bool covers_others; /* A deeper level has tables. */
  weir_tail_t tail;
} weir_place_t;

typedef struct weir_levels {
  _Atomic(uint64_t) *charged_bytes;
  _Atomic(bool) over_size;      /* Some level is large enough for LevelDB to compact it. */
  _Atomic(uint32_t) generation; /* Rises with each change. */

  /* Guarded by `lock`. */
  pthread_mutex_t lock;
  struct weir_listed_table *tables; /* By file number. */
  size_t count;
  uint64_t bytes;
  uint8_t first_last_level, deepest_level;
} weir_levels_t;

/* The list's memory is added to `*charged_bytes`. */
void weir_levels_init(weir_levels_t *levels, _Atomic(uint64_t) *charged_bytes);
void weir_levels_destroy(weir_levels_t *levels);

/* Takes the text of the `leveldb.sstables` property. False if memory ran out. */
bool weir_levels_update(weir_levels_t *levels, const char *listing);

typedef enum weir_fullness {
  WEIR_WITHIN_SIZE,
  WEIR_MAYBE_OVER_SIZE,
  WEIR_OVER_SIZE
} weir_fullness_t;

/* What the `leveldb.stats` property, which rounds sizes to MiB, can tell of `over_size`. */
weir_fullness_t weir_levels_judge_summary(const char *summary);

typedef struct weir_levels_size {
  uint64_t tables, bytes;
} weir_levels_size_t;

weir_levels_size_t weir_levels_size(weir_levels_t *levels);

/* The number of the table that `random` falls on, or 0 if there is none. */
uint64_t weir_levels_pick(weir_levels_t *levels, uint64_t random);

weir_place_t weir_levels_find(weir_levels_t *levels, uint64_t file_number);
void weir_levels_remember_tail(weir_levels_t *levels, uint64_t file_number, weir_tail_t tail);

#endif
