/* Watches which pages of a few tables are in the page cache, and counts those that come and go.
 *
 * Half of the witnesses are tables that were being read, where pages come. The others are drawn at
 * random, since pages go where nobody reads any more. One in which nothing happens is replaced.
 * Nothing is held between two looks, neither a descriptor nor a mapping. */
#ifndef WEIR_GLUE_WITNESSES_H
#define WEIR_GLUE_WITNESSES_H

#include "leveldb_glue/tables/levels.h"

enum { WEIR_WITNESSES = 16, WEIR_WITNESS_PAGES = 512 };

typedef struct weir_witness {
  uint64_t file_number; /* 0 for none. */
  uint64_t place;       /* A random number, which picks the part of a larger table. */
  bool changed;         /* Since its last turn to be replaced. */
  uint8_t resident[WEIR_WITNESS_PAGES / 8];
} weir_witness_t;

/* All zeros is a start. For one thread. */
typedef struct weir_witnesses {
  uint64_t draws;
  uint32_t turn;
  weir_witness_t tables[WEIR_WITNESSES];
} weir_witnesses_t;

/* What has happened since the last look. */
typedef struct weir_testimony {
  uint64_t loaded_pages, evicted_pages;
  uint64_t watched_bytes; /* 0 if no table could be watched. */
} weir_testimony_t;

/* `recent_table` is the number of one that was read lately. */
weir_testimony_t weir_witnesses_look(weir_witnesses_t *witnesses, const char *folder,
                                     weir_levels_t *levels, uint64_t recent_table);

#endif
