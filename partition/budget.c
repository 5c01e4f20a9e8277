#include "partition/budget.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

/* LevelDB allocates tables and blocks with malloc, which keeps freed pages. Trimming walks the
 * host's whole heap, so it waits until this part of the budget is at stake. */
enum { TRIM_DIVISOR = 32 };

bool weir_budget_init(weir_budget_t *budget, const weir_budget_config_t *config) {
  budget->rows = weir_rows_create(&config->rows);
  budget->tables = weir_handles_create(&config->tables);
  budget->blocks = weir_handles_create(&config->blocks);
  budget->data_bytes = 0;
  budget->untrimmed_bytes = 0;
  return budget->rows != NULL && budget->tables != NULL && budget->blocks != NULL;
}

void weir_budget_destroy(weir_budget_t *budget) {
  weir_rows_destroy(budget->rows);
  weir_handles_destroy(budget->tables);
  weir_handles_destroy(budget->blocks);
}

static uint64_t excess(uint64_t bytes, uint64_t limit) {
  return bytes > limit ? bytes - limit : 0;
}

static void resize_rows(weir_budget_t *budget, uint64_t bytes) {
  weir_rows_resize(budget->rows, bytes);
  budget->data_bytes = bytes;
}

/* Returns the bytes that pinned entries still hold past the target. */
static uint64_t shrink(weir_budget_t *budget, weir_handles_t *cache, uint64_t target_bytes) {
  if (target_bytes < weir_handles_capacity(cache)) {
    budget->untrimmed_bytes += excess(weir_handles_bytes(cache), target_bytes);
    weir_handles_resize(cache, target_bytes);
  }
  return excess(weir_handles_bytes(cache), target_bytes);
}

/* The capacity a partition may grow to, once it has covered what it can of `*owed_bytes`. */
static uint64_t grown(uint64_t bytes, uint64_t target_bytes, uint64_t *owed_bytes) {
  const uint64_t growth = excess(excess(target_bytes, bytes), *owed_bytes);
  *owed_bytes -= excess(target_bytes, bytes) - growth;
  return bytes + growth;
}

static void grow(weir_handles_t *cache, uint64_t target_bytes, uint64_t *owed_bytes) {
  const uint64_t bytes = weir_handles_capacity(cache);
  if (bytes < target_bytes) weir_handles_resize(cache, grown(bytes, target_bytes, owed_bytes));
}

bool weir_budget_move(weir_budget_t *budget, weir_capacities_t target) {
  if (target.data_bytes < budget->data_bytes) resize_rows(budget, target.data_bytes);
  uint64_t owed_bytes = shrink(budget, budget->tables, target.meta_bytes);
  owed_bytes += shrink(budget, budget->blocks, target.block_bytes);
  const bool complete = owed_bytes == 0;

  const uint64_t total_bytes = target.data_bytes + target.meta_bytes + target.block_bytes;
  if (budget->untrimmed_bytes > total_bytes / TRIM_DIVISOR) {
    budget->untrimmed_bytes = 0;
#ifdef __GLIBC__
    (void)malloc_trim(0);
#endif
  }

  if (budget->data_bytes < target.data_bytes) {
    resize_rows(budget, grown(budget->data_bytes, target.data_bytes, &owed_bytes));
  }
  grow(budget->blocks, target.block_bytes, &owed_bytes);
  grow(budget->tables, target.meta_bytes, &owed_bytes);
  return complete;
}

uint64_t weir_budget_fixed_bytes(const weir_budget_t *budget) {
  return weir_rows_fixed_bytes(budget->rows) + weir_handles_fixed_bytes(budget->tables) +
         weir_handles_fixed_bytes(budget->blocks);
}
