#include "partition/budget.h"

#include "partition/census.h"

/* Trimming walks the host's whole heap, so it waits until this part of the budget is at stake. */
enum { TRIM_DIVISOR = 32 };
/* And this part may stay in pages that small entries keep from being returned. */
enum { STRANDED_DIVISOR = 12 };

bool weir_budget_init(weir_budget_t *budget, const weir_budget_config_t *config) {
  budget->rows = weir_rows_create(&config->rows);
  budget->tables = weir_handles_create(&config->tables);
  budget->blocks = weir_handles_create(&config->blocks);
  budget->data_bytes = 0;
  budget->compressed = config->compressed ? weir_rows_create(&config->rows) : NULL;
  budget->compressed_bytes = budget->spread_bytes = 0;
  weir_heap_init(&budget->heap);
  budget->canary = (weir_region_t){.mappings = NULL};
  return weir_region_reserve(&budget->canary, 1, 0) && budget->rows != NULL &&
         budget->tables != NULL && budget->blocks != NULL &&
         (budget->compressed != NULL) == config->compressed;
}

void weir_budget_destroy(weir_budget_t *budget) {
  weir_rows_destroy(budget->rows);
  weir_rows_destroy(budget->compressed);
  weir_handles_destroy(budget->tables);
  weir_handles_destroy(budget->blocks);
  weir_region_destroy(&budget->canary);
}

static uint64_t excess(uint64_t bytes, uint64_t limit) {
  return bytes > limit ? bytes - limit : 0;
}

static void resize_rows(weir_budget_t *budget, uint64_t bytes) {
  if (bytes != budget->data_bytes) weir_rows_resize(budget->rows, bytes);
  budget->data_bytes = bytes;
}

static void resize_compressed(weir_budget_t *budget, uint64_t bytes) {
  if (budget->compressed != NULL) weir_rows_resize(budget->compressed, bytes);
  budget->compressed_bytes = bytes;
}

static uint64_t heap_bytes(const weir_budget_t *budget) {
  return weir_handles_bytes(budget->tables) + weir_handles_bytes(budget->blocks);
}

void weir_budget_note_heap(weir_budget_t *budget) {
  const uint64_t used_bytes = heap_bytes(budget);
  weir_heap_note(&budget->heap, used_bytes);
  budget->spread_bytes += excess(used_bytes, budget->spread_bytes);
}

void weir_budget_shed(weir_budget_t *budget) {
  if (!weir_page_is_resident(budget->canary.base)) return;
  weir_region_trim(&budget->canary, 0);
  weir_rows_shed(budget->rows);
  if (budget->compressed != NULL) weir_rows_shed(budget->compressed);
}

void weir_budget_trim_heap(weir_budget_t *budget) {
  const uint64_t capacity_bytes = budget->data_bytes + weir_handles_capacity(budget->tables) +
                                  weir_handles_capacity(budget->blocks);
  const uint64_t used_bytes = heap_bytes(budget);
  if (excess(budget->heap.held_bytes, used_bytes) <= capacity_bytes / TRIM_DIVISOR) return;
  weir_heap_trim(&budget->heap, used_bytes, weir_page_is_locked(budget->canary.base));
}

/* Freed memory that the heap has kept. Tables and blocks can use it again, but rows cannot. */
static uint64_t kept_bytes(const weir_budget_t *budget, weir_capacities_t target) {
  const uint64_t heap_target_bytes = target.meta_bytes + target.block_bytes;
  const uint64_t used_bytes = heap_bytes(budget);
  const uint64_t slack_bytes = (heap_target_bytes + target.data_bytes) / TRIM_DIVISOR;
  return excess(budget->heap.held_bytes,
                used_bytes + excess(heap_target_bytes, used_bytes) + slack_bytes);
}

/* Returns the bytes that pinned entries still hold past the target. */
static uint64_t shrink(weir_handles_t *cache, uint64_t target_bytes) {
  if (target_bytes < weir_handles_capacity(cache)) weir_handles_resize(cache, target_bytes);
  return excess(weir_handles_bytes(cache), target_bytes);
}

/* What survives a large shrink lies all over the heap, each entry holding on to a page or so, and
 * cannot be moved. If that adds up, the cache is emptied, and refills the heap from one end. */
static void repack(weir_budget_t *budget, weir_capacities_t target) {
  const uint64_t heap_target_bytes = target.meta_bytes + target.block_bytes;
  const uint64_t allowed_bytes =
      (heap_target_bytes + target.data_bytes + target.compressed_bytes) / STRANDED_DIVISOR;
  if (excess(budget->spread_bytes, heap_target_bytes) <= allowed_bytes) return;
  weir_handles_t *const caches[] = {budget->tables, budget->blocks};
  for (size_t i = 0; i < sizeof caches / sizeof(weir_handles_t *); i++) {
    if (weir_handles_usage(caches[i]).entries * weir_page_bytes() > allowed_bytes)
      weir_handles_resize(caches[i], 0);
  }
  budget->spread_bytes = 0;
}

/* The capacity a partition may grow to, once it has covered what it can of `*owed_bytes`. */
static uint64_t grown(uint64_t bytes, uint64_t target_bytes, uint64_t *owed_bytes) {
  const uint64_t growth = excess(excess(target_bytes, bytes), *owed_bytes);
  *owed_bytes -= excess(target_bytes, bytes) - growth;
  return bytes + growth;
}

static void grow(weir_handles_t *cache, uint64_t target_bytes, uint64_t *owed_bytes) {
  const uint64_t capacity_bytes = weir_handles_capacity(cache);
  if (capacity_bytes >= target_bytes) return;
  /* Capacity that pinned entries already fill is no new memory, so forgoing it covers nothing. */
  const uint64_t held_bytes = weir_handles_bytes(cache);
  const uint64_t filled_bytes = held_bytes - excess(held_bytes, target_bytes);
  const uint64_t bytes = filled_bytes > capacity_bytes ? filled_bytes : capacity_bytes;
  weir_handles_resize(cache, grown(bytes, target_bytes, owed_bytes));
}

bool weir_budget_move(weir_budget_t *budget, weir_capacities_t target) {
  if (target.data_bytes < budget->data_bytes) resize_rows(budget, target.data_bytes);
  if (target.compressed_bytes < budget->compressed_bytes)
    resize_compressed(budget, target.compressed_bytes);
  weir_budget_note_heap(budget);
  uint64_t owed_bytes = shrink(budget->tables, target.meta_bytes);
  owed_bytes += shrink(budget->blocks, target.block_bytes);
  const bool complete = owed_bytes == 0;
  repack(budget, target);
  weir_budget_trim_heap(budget);

  resize_compressed(budget, grown(budget->compressed_bytes, target.compressed_bytes, &owed_bytes));
  if (budget->data_bytes < target.data_bytes) {
    uint64_t heap_owes_bytes = kept_bytes(budget, target);
    const uint64_t most_bytes = grown(budget->data_bytes, target.data_bytes, &heap_owes_bytes);
    resize_rows(budget, grown(budget->data_bytes, most_bytes, &owed_bytes));
  }
  grow(budget->blocks, target.block_bytes, &owed_bytes);
  grow(budget->tables, target.meta_bytes, &owed_bytes);
  return complete && budget->data_bytes == target.data_bytes;
}

uint64_t weir_budget_owner_bytes(const weir_budget_t *budget, uint16_t owner) {
  return weir_census_rows(budget->rows, owner) + weir_census_handles(budget->tables, owner) +
         weir_census_handles(budget->blocks, owner) +
         (budget->compressed != NULL ? weir_census_rows(budget->compressed, owner) : 0);
}

uint64_t weir_budget_fixed_bytes(const weir_budget_t *budget) {
  return weir_rows_fixed_bytes(budget->rows) + weir_handles_fixed_bytes(budget->tables) +
         weir_handles_fixed_bytes(budget->blocks) +
         (budget->compressed != NULL ? weir_rows_fixed_bytes(budget->compressed) : 0);
}
