/* The three partitions, and moves between them that never exceed their common budget. */
#ifndef WEIR_PARTITION_BUDGET_H
#define WEIR_PARTITION_BUDGET_H

#include <stdatomic.h>

#include "partition/handle_cache.h"
#include "partition/heap.h"
#include "partition/region.h"
#include "partition/row_cache.h"

typedef struct weir_capacities {
  uint64_t data_bytes, meta_bytes, block_bytes, compressed_bytes;
} weir_capacities_t;

typedef struct weir_budget {
  weir_rows_t *rows;
  weir_handles_t *tables;
  weir_handles_t *blocks;
  weir_rows_t *compressed;      /* Blocks as they are on disk. May be NULL. */
  _Atomic(uint64_t) data_bytes; /* The rows' capacity. Gets bypass them while it is 0. */
  uint64_t compressed_bytes;
  weir_heap_t heap;
  uint64_t spread_bytes; /* The most in tables and blocks since they were last packed anew. */
  weir_region_t canary;  /* A page that is never used, and so shows what mlockall() has done. */
} weir_budget_t;

typedef struct weir_budget_config {
  weir_cache_policy_t rows;
  weir_handles_config_t tables, blocks;
  bool compressed;
} weir_budget_config_t;

/* Starts with no capacity. False if memory ran out; destroy it either way. */
bool weir_budget_init(weir_budget_t *budget, const weir_budget_config_t *config);
void weir_budget_destroy(weir_budget_t *budget);

/* Shrinks partitions first and grows the others by what was really freed. Returns false if pinned
 * entries, or pages that the heap keeps, held some growth back: call it again later. Calls must not
 * overlap. */
bool weir_budget_move(weir_budget_t *budget, weir_capacities_t target);

/* LevelDB allocates tables and blocks with malloc, which keeps freed pages. This tries to return
 * them if the two hold much less than when `note` last saw them at their fullest. Serialize with
 * moves. */
void weir_budget_note_heap(weir_budget_t *budget);
void weir_budget_trim_heap(weir_budget_t *budget);

/* Gives back the unused pages that mlockall() has filled since the last call, if any. */
void weir_budget_shed(weir_budget_t *budget);

/* What one owner has in all the caches; see census.h. Safe from any thread. */
uint64_t weir_budget_owner_bytes(const weir_budget_t *budget, uint16_t owner);

/* Memory outside the capacities. */
uint64_t weir_budget_fixed_bytes(const weir_budget_t *budget);

#endif
