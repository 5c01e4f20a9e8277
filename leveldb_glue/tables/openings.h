/* The tables of a database that LevelDB is opening.
 *
 * LevelDB opens a file, reads it, asks the block cache for an id and inserts the table in the table
 * cache, and says in none of these calls that they belong together. Any number of openings can
 * interleave, even on one thread, so each call finds its table here. */
#ifndef WEIR_GLUE_OPENINGS_H
#define WEIR_GLUE_OPENINGS_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* Part of a table. */
typedef struct weir_opening_table {
  uint64_t file_number;
  const void *file; /* The object that LevelDB was given. */

  /* Guarded by the list's lock. */
  struct weir_opening_table *next;
  bool awaits_id;
  pthread_t thread;
} weir_opening_table_t;

typedef struct weir_openings {
  pthread_mutex_t lock;
  weir_opening_table_t *first;
  uint64_t spare_ids;
} weir_openings_t;

void weir_openings_init(weir_openings_t *openings);
void weir_openings_destroy(weir_openings_t *openings);

void weir_openings_add(weir_openings_t *openings, weir_opening_table_t *table);
void weir_openings_remove(weir_openings_t *openings, const weir_opening_table_t *table);

/* Call as the table's index is handed to LevelDB, which then asks for an id before it calls any of
 * the program's code again. */
void weir_openings_expect_id(weir_openings_t *openings, weir_opening_table_t *table);

/* The id for a table's blocks: its file number, so that they outlive it in the cache. If there is
 * any doubt which table is asking, an id that no other has. */
uint64_t weir_openings_new_id(weir_openings_t *openings);

/* The opening that LevelDB is inserting, with `value`, in the table cache. */
weir_opening_table_t *weir_openings_find(weir_openings_t *openings, uint64_t file_number,
                                         const void *value);

#endif
