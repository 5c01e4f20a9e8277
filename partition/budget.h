/* The three partitions, and moves between them that never exceed their common budget. */
#ifndef WEIR_PARTITION_BUDGET_H
#define WEIR_PARTITION_BUDGET_H

#include <stdatomic.h>

#include "partition/handle_cache.h"
#include "partition/row_cache.h"

typedef struct weir_capacities {
  uint64_t data_bytes, meta_bytes, block_bytes;
} weir_capacities_t;

typedef struct weir_budget {
  weir_rows_t *rows;
  weir_handles_t *tables;
  weir_handles_t *blocks;
  _Atomic(uint64_t) data_bytes; /* The rows' capacity. Gets bypass them while it is 0. */
  uint64_t untrimmed_bytes;     /* Given back to malloc but not yet to the system. */
} weir_budget_t;

typedef struct weir_budget_config {
  weir_cache_policy_t rows;
  weir_handles_config_t tables, blocks;
} weir_budget_config_t;

/* Starts with no capacity. False if memory ran out; destroy it either way. */
bool weir_budget_init(weir_budget_t *budget, const weir_budget_config_t *config);
void weir_budget_destroy(weir_budget_t *budget);

/* Shrinks partitions first and grows the others by what was really freed. Returns false if pinned
 * entries held some growth back: call it again later. Calls must not overlap. */
bool weir_budget_move(weir_budget_t *budget, weir_capacities_t target);

/* Memory outside the capacities. */
uint64_t weir_budget_fixed_bytes(const weir_budget_t *budget);

#endif
