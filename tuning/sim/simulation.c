#include "tuning/sim/simulation.h"

#include <stdlib.h>

#include "tuning/sim/lru_curve.h"
#include "tuning/sim/policies.h"
#include "tuning/sim/weir_shards.h"
#include "tuning/support/parallel.h"

enum { PREFETCH_DISTANCE = 16, OPEN_GETS = 1024 };

/* The accesses of concurrent gets interleave, so several are followed at once. */
typedef struct open_get {
  uint32_t get, row_object;
  bool answered, row_admitted;
} open_get_t;

typedef struct simulation {
  const run_t *run;
  cache_t cache;
  admission_t admission;
  weir_shards_t shards;
  open_get_t gets[OPEN_GETS];
} simulation_t;

static uint32_t charge_of(const simulation_t *simulation, uint32_t bytes) {
  const uint64_t charge = (uint64_t)bytes + simulation->run->entry_overhead_bytes;
  return charge < UINT32_MAX ? (uint32_t)charge : UINT32_MAX;
}

static void insert(simulation_t *simulation, uint32_t object, uint32_t bytes, bool high_priority) {
  simulation->cache.high_priority = high_priority;
  cache_insert(&simulation->cache, object, charge_of(simulation, bytes));
}

/* A block of no size was never read, so there is nothing to cache. */
static bool access_block(simulation_t *simulation, uint32_t object, uint32_t bytes,
                         const detail_t *detail, bool may_insert) {
  may_insert =
      may_insert && !detail->no_insert && admission_allows(&simulation->admission, object, bytes);
  if (cache_lookup(&simulation->cache, object)) return true;
  const bool is_metadata = detail->type == BLOCK_INDEX || detail->type == BLOCK_FILTER ||
                           detail->type == BLOCK_DICTIONARY;
  if (may_insert && bytes > 0) insert(simulation, object, bytes, is_metadata);
  return false;
}

/* A get looks for its row once in each table. After a hit, its remaining accesses are hits. */
static bool access_with_rows(simulation_t *simulation, uint32_t object, uint32_t bytes,
                             const detail_t *detail) {
  open_get_t *get = &simulation->gets[detail->get % OPEN_GETS];
  if (get->get != detail->get) *get = (open_get_t){.get = detail->get};
  if (!get->answered && get->row_object != detail->row_object) {
    get->row_object = detail->row_object;
    get->row_admitted =
        admission_allows(&simulation->admission, detail->row_object, detail->row_bytes);
    get->answered = cache_lookup(&simulation->cache, detail->row_object);
  }
  if (get->answered) return true;
  const bool hit =
      access_block(simulation, object, bytes, detail, simulation->run->rows == ROWS_AND_BLOCKS);
  if (get->row_admitted && detail->row_bytes > 0 &&
      !simulation->cache.nodes[detail->row_object].resident) {
    insert(simulation, detail->row_object, detail->row_bytes, true);
  }
  return hit;
}

static bool access_shards(simulation_t *simulation, uint32_t object, uint32_t bytes,
                          const detail_t *detail) {
  const bool may_insert = detail == NULL || (!detail->no_insert && bytes > 0);
  return weir_shards_access(&simulation->shards, object,
                            may_insert ? charge_of(simulation, bytes + (bytes == 0)) : 0);
}

static inline bool access_request(simulation_t *simulation, const sim_trace_t *trace,
                                  uint32_t index, uint32_t bytes) {
  cache_t *cache = &simulation->cache;
  const uint32_t object = trace->object[index];
  cache->now = index;
  if (simulation->run->method == BY_WEIR) {
    return access_shards(simulation, object, bytes,
                         trace->details != NULL ? &trace->details[index] : NULL);
  }
  if (trace->details != NULL) {
    const detail_t *detail = &trace->details[index];
    if (simulation->run->method == BY_TRACE) return detail->was_hit;
    return detail->row_object != 0 && simulation->run->rows != NO_ROWS
               ? access_with_rows(simulation, object, bytes, detail)
               : access_block(simulation, object, bytes, detail, true);
  }
  const bool allowed = simulation->run->admission.kind == ADMIT_ALL ||
                       admission_allows(&simulation->admission, object, bytes);
  if (cache_lookup(cache, object)) return true;
  /* An empty object still takes a place. */
  if (allowed) cache_insert(cache, object, bytes + (bytes == 0));
  return false;
}

static void simulate(void *context, size_t index) {
  const runs_t *runs = context;
  const sim_trace_t *trace = &runs->trace;
  run_t *run = &runs->all[index];
  if (run->method == BY_STACK) return;
  simulation_t *simulation = allocate(1, sizeof *simulation);
  simulation->run = run;
  cache_init(&simulation->cache, run->method == BY_POLICY ? run->policy : policy_named("fifo"),
             trace, run->capacity);
  admission_init(&simulation->admission, run->admission, &simulation->cache);
  if (run->method == BY_WEIR) {
    simulation->shards = weir_shards_create(trace, run->capacity, run->entry_overhead_bytes);
  }
  if (runs->timelines) run->misses_by_second = allocate(trace->second_count, sizeof(uint32_t));
  counts_t counts = {0};
  for (size_t second = 0; second < trace->second_count; second++) {
    const uint32_t end =
        second + 1 < trace->second_count ? trace->seconds[second + 1].first_request : trace->count;
    uint32_t misses = 0;
    for (uint32_t i = trace->seconds[second].first_request; i < end; i++) {
      if (trace->count - i > PREFETCH_DISTANCE)
        __builtin_prefetch(&simulation->cache.nodes[trace->object[i + PREFETCH_DISTANCE]], 1);
      const uint32_t bytes = sim_trace_bytes(trace, i);
      const bool hit = access_request(simulation, trace, i, bytes);
      if (i >= runs->warm_up_requests) count_request(&counts, bytes, hit);
      misses += !hit;
    }
    if (run->misses_by_second != NULL) run->misses_by_second[second] = misses;
  }
  run->counts = counts;
  admission_free(&simulation->admission);
  weir_shards_free(&simulation->shards);
  cache_free(&simulation->cache);
  free(simulation);
}

void runs_simulate(runs_t *runs, size_t threads) {
  if (runs->warm_up_requests >= runs->trace.count)
    die("the warm-up takes the whole trace of %u requests", runs->trace.count);
  for (const run_t *run = runs->all; run < runs->all + runs->count; run++) {
    if ((run->method == BY_TRACE || run->rows != NO_ROWS) && runs->trace.details == NULL) {
      die("the policy '%s' needs a RocksDB or Weir trace", run->name);
    }
    if (run->method == BY_POLICY && run->policy->sees_future) sim_trace_foresee(&runs->trace);
  }
  simulate_by_stack(runs);
  for_each_in_parallel(runs->count, simulate, runs, threads);
}
