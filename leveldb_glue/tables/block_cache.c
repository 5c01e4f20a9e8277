#include "leveldb_glue/tables/block_cache.h"

#include <stdlib.h>

#include "leveldb_glue/adapter/upcalls.h"
#include "leveldb_glue/compaction/losses.h"
#include "leveldb_glue/compaction/pacer.h"
#include "leveldb_glue/operation.h"
#include "leveldb_glue/tables/compressed_tier.h"
#include "leveldb_glue/tables/openings.h"
#include "leveldb_glue/tracing.h"

/* LevelDB's Block object, and malloc's headers for it, its data and the entry. */
enum { BLOCK_OBJECT_BYTES = 80 };

/* When this thread's last block lookup missed, or 0 if that load is not being timed. */
static WEIR_THREAD_LOCAL uint64_t load_start_ns;

static weir_entry_key_t key_of(const weir_db_t *db, uint64_t file_number, uint64_t offset) {
  return (weir_entry_key_t){weir_file_id(db->member.owner, file_number), offset};
}

void weir_dispose_block(weir_entry_t *entry) {
  weir_adapter_delete(entry->deleter, entry->value);
  free(entry);
}

static void sample(const weir_operation_t *operation, weir_entry_key_t key, uint64_t charge_bytes,
                   bool hit) {
  const uint64_t hash = weir_entry_hash(key);
  weir_tally_access(operation->tally, WEIR_BLOCK, operation->source, hit);
  if (weir_meter_samples(operation->db->weir->meter, WEIR_BLOCK, hash)) {
    weir_tally_keep_sample(operation->tally, WEIR_BLOCK,
                           weir_sample_of(hash, charge_bytes, operation->source));
  }
}

static bool should_time(weir_operation_t *operation) {
  if (operation->source == WEIR_FROM_GET) return operation->timed;
  return operation->tally->slow_credit > 0 || weir_tally_should_time(operation->tally);
}

uint64_t weir_blocks_new_id(weir_db_t *db) {
  return weir_openings_new_id(&db->openings);
}

weir_entry_t *weir_blocks_lookup(weir_db_t *db, uint64_t file_number, uint64_t offset) {
  weir_handles_t *cache = weir_block_cache(db->weir);
  const weir_entry_key_t key = key_of(db, file_number, offset);
  const bool empty = weir_handles_bytes(cache) == 0;
  weir_operation_t scan;
  weir_operation_t *operation = weir_current_operation(db, &scan);
  weir_entry_t *entry =
      empty ? NULL : (operation->tally != NULL ? weir_handles_find : weir_handles_peek)(cache, key);
  const bool traced = weir_tracer_on(&db->weir->tracer) && weir_traces_block(operation, key);
  /* A foreground miss is traced when the block is offered, with its size and cost. */
  if (traced && (entry != NULL || operation->tally == NULL)) {
    weir_trace_block(operation, key, entry != NULL ? entry->charge_bytes : 0, 0);
  }
  if (operation->tally == NULL) return entry;

  weir_window_t *counts = &operation->tally->counts;
  if (entry != NULL) {
    weir_count(&counts->traffic[WEIR_BLOCK][operation->source].hits, 1);
    weir_count(&counts->flows[WEIR_BLOCK].hit_bytes, entry->charge_bytes);
    sample(operation, key, entry->charge_bytes, true);
  } else {
    weir_count(&counts->traffic[WEIR_BLOCK][operation->source].misses, 1);
  }
  if (!operation->is_get) {
    weir_tally_other(operation->tally);
    if (weir_pacer_counts_losses(&db->pacer))
      weir_losses_note_block(operation, file_number, offset);
  }
  load_start_ns = entry == NULL && (traced || should_time(operation)) ? weir_now_ns() : 0;
  return entry;
}

static weir_entry_t *keep(weir_operation_t *operation, const weir_entry_t *block) {
  weir_entry_t *entry = malloc(sizeof *entry);
  if (entry != NULL) *entry = *block;
  const bool cached =
      entry != NULL && weir_handles_insert(weir_block_cache(operation->db->weir), entry,
                                           WEIR_RANK_NORMAL, WEIR_INSERT_EVICTING);
  weir_count_add(&operation->tally->counts.flows[WEIR_BLOCK], cached, block->charge_bytes);
  return entry;
}

weir_entry_t *weir_blocks_insert(weir_db_t *db, uint64_t file_number, uint64_t offset, void *value,
                                 size_t bytes, weir_deleter_t deleter) {
  weir_operation_t scan;
  weir_operation_t *operation = weir_current_operation(db, &scan);
  if (operation->tally == NULL) return NULL;
  if (operation->tally->stash != NULL)
    weir_compressed_keep(db, operation->tally, file_number, offset);
  const uint64_t loaded_ns = load_start_ns != 0 ? weir_now_ns() : 0;
  const weir_entry_t block = {.key = key_of(db, file_number, offset),
                              .charge_bytes = weir_heap_charge(bytes) + sizeof block +
                                              BLOCK_OBJECT_BYTES + WEIR_ENTRY_INDEX_BYTES,
                              .value = value,
                              .deleter = deleter};
  const bool has_cache = weir_handles_capacity(weir_block_cache(db->weir)) > 0;
  weir_entry_t *entry = has_cache ? keep(operation, &block) : NULL;

  weir_window_t *counts = &operation->tally->counts;
  weir_timed_t *loads = &counts->traffic[WEIR_BLOCK][operation->source].loads;
  weir_count(&loads->count, 1);
  if (loaded_ns != 0) {
    const uint64_t load_ns = weir_meter_interval(db->weir->meter, load_start_ns, loaded_ns);
    const uint64_t upkeep_ns =
        has_cache ? weir_meter_interval(db->weir->meter, loaded_ns, weir_now_ns()) : 0;
    if (weir_tracer_on(&db->weir->tracer))
      weir_trace_block(operation, block.key, block.charge_bytes, load_ns);
    weir_count_time(loads, load_ns);
    if (has_cache) weir_count_time(&counts->block_upkeep, upkeep_ns);
    operation->load_ns += load_ns + upkeep_ns;
    if (operation->source == WEIR_FROM_SCAN) weir_tally_note_pace(operation->tally, load_ns);
  }
  sample(operation, block.key, block.charge_bytes, false);
  if (!operation->is_get && weir_pacer_counts_losses(&db->pacer))
    weir_losses_note_block_loaded(operation, offset);
  return entry;
}

void weir_blocks_release(weir_db_t *db, weir_entry_t *entry) {
  weir_handles_release(weir_block_cache(db->weir), entry);
}

void weir_blocks_erase(weir_db_t *db, uint64_t file_number, uint64_t offset) {
  weir_handles_erase(weir_block_cache(db->weir), key_of(db, file_number, offset));
}

/* LevelDB's approximate-memory-usage asks no other cache, so this one answers for them all. */
uint64_t weir_blocks_bytes(weir_db_t *db) {
  return weir_budget_owner_bytes(&db->weir->budget, db->member.owner);
}
