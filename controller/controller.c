/* A budget's life cycle, and the calls that change it by hand. */
#include "controller/controller.h"

#include <math.h>
#include <stdlib.h>

#include "controller/decision_log.h"
#include "controller/message.h"

/* A row may take a quarter of its shard, so shards are few when the budget is small. */
#define BYTES_PER_SHARD (UINT64_C(2) << 20)
enum { MAX_ROW_SHARDS = 256, HANDLE_SHARDS = 16 };

/* Bookkeeping is rounded up to this part of the budget, so that a new thread causes no resize. */
enum { BOOKKEEPING_GRAIN_DIVISOR = 1024 };

/* The caches keep this part of the budget however much bookkeeping there is. */
enum { LEAST_USABLE_DIVISOR = 8 };

const char *weir_version(void) {
  return WEIR_VERSION;
}

static uint32_t row_shards_for(uint64_t budget_bytes) {
  uint32_t shards = 1;
  while (shards < MAX_ROW_SHARDS && budget_bytes / shards >= 2 * BYTES_PER_SHARD) shards *= 2;
  return shards;
}

/* Threads that come and go would resize the caches at every tick, so their charge falls late. */
static uint64_t meter_bytes(weir_t *weir) {
  const uint64_t bytes = weir_meter_footprint(weir->meter), now_ns = weir_now_ns();
  if (bytes >= weir->meter_bytes || now_ns - weir->meter_charged_ns > WEIR_SECOND) {
    weir->meter_bytes = bytes;
    weir->meter_charged_ns = now_ns;
  }
  return weir->meter_bytes;
}

/* What bookkeeping leaves of the budget. */
static uint64_t cache_bytes(weir_t *weir) {
  const uint64_t budget_bytes = weir->budget_bytes;
  const uint64_t grain_bytes = budget_bytes / BOOKKEEPING_GRAIN_DIVISOR;
  uint64_t bytes = sizeof *weir + weir_budget_fixed_bytes(&weir->budget) + meter_bytes(weir) +
                   weir_model_footprint(weir->model) + weir_writer_footprint(weir->log) +
                   weir->tracer.footprint_bytes + weir->gauges.bookkeeping_bytes +
                   weir->gauges.read_ahead_bytes;
  bytes = (bytes + grain_bytes - 1) / grain_bytes * grain_bytes;
  const uint64_t least_bytes = budget_bytes / LEAST_USABLE_DIVISOR;
  return bytes < budget_bytes - least_bytes ? budget_bytes - bytes : least_bytes;
}

void weir_apply_split(weir_t *weir) {
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) {
    const uint32_t threshold = weir_model_threshold(weir->model, i);
    _Atomic(uint32_t) *published = &weir_meter_settings(weir->meter)->thresholds[i];
    if (*published != threshold) *published = threshold;
  }
  weir_budget_note_heap(&weir->budget);
  const uint64_t all_bytes = cache_bytes(weir);
  const uint64_t compressed_bytes = (uint64_t)((double)all_bytes * weir->options.compressed_share);
  const uint64_t usable = all_bytes - compressed_bytes;
  if (usable == weir->usable_bytes && !weir->move_unfinished) return;
  const uint64_t data_bytes = (uint64_t)((double)usable * weir->split.data_share);
  uint64_t block_bytes = (uint64_t)((double)usable * weir->split.block_share);
  if (block_bytes > usable - data_bytes) block_bytes = usable - data_bytes;
  const uint64_t meta_bytes = weir->options.meta_cache ? usable - data_bytes - block_bytes : 0;
  weir->usable_bytes = usable;
  weir->capacities = (weir_capacities_t){data_bytes, meta_bytes, block_bytes, compressed_bytes};
  weir->skip_filters = weir->split.skip_filters;
  weir->move_unfinished = !weir_budget_move(&weir->budget, weir->capacities);
}

void weir_change_split(weir_t *weir, weir_split_t split) {
  weir->split = split;
  weir->move_unfinished = true;
  weir_apply_split(weir);
  weir_meter_next_epoch(weir->meter);
  weir_stats_file_touch(weir->stats_file);
}

static bool create_parts(weir_t *weir, const weir_disposers_t *disposers) {
  const weir_options_t *options = &weir->options;
  const weir_model_config_t model = weir_options_model(options);
  const uint32_t shards = (uint32_t)options->shards;
  const weir_cache_policy_t rows = {shards != 0 ? shards : row_shards_for(options->budget_bytes),
                                    model.lru, model.admission};
  const weir_cache_policy_t handles = {shards != 0 ? shards : HANDLE_SHARDS, model.lru,
                                       model.admission};
  const weir_budget_config_t budget = {
      rows,
      {handles, options->high_share, options->strict_capacity, disposers->table},
      {handles, options->high_share, options->strict_capacity, disposers->block},
      options->compressed_share > 0};
  weir->model = weir_model_create(&model, options->budget_bytes);
  weir->meter = weir_meter_create(options->window_gets, &weir->worker);
  return weir_budget_init(&weir->budget, &budget) && weir->model != NULL && weir->meter != NULL;
}

static void announce(const weir_t *weir) {
  weir_text_t options = {0};
  weir_options_print(&weir->options, &options);
  weir_notice("version %s, options %s", weir_version(), options.failed ? "unknown" : options.data);
  free(options.data);
}

static weir_status_t start(weir_t *weir, char **message) {
  weir_status_t status = WEIR_OK;
  if (weir->options.decision_log != NULL)
    status = weir_log_open(&weir->options, &weir->log, message);
  if (status != WEIR_OK) return status;
  weir->budget_bytes = weir->options.budget_bytes;
  weir_change_split(weir, weir_options_split(&weir->options));
  if (weir->options.stats_file != NULL)
    status = weir_stats_file_open(weir, &weir->stats_file, message);
  if (status != WEIR_OK) return status;
  if (weir->options.trace != NULL)
    status = weir_trace_start(weir, weir->options.trace, 0, 0, message);
  if (status != WEIR_OK) return status;
  if (weir->options.verbose) announce(weir);
  return weir_worker_start(&weir->worker, "weir-control", weir_control_loop, weir, message);
}

weir_status_t weir_controller_create(const char *options, const weir_disposers_t *disposers,
                                     weir_t **result, char **message) {
  if (result == NULL) return weir_fail(message, WEIR_INVALID, "weir_create: `weir` is NULL");
  *result = NULL;
  weir_t *weir = calloc(1, sizeof *weir);
  if (weir == NULL) return weir_out_of_memory(message);
  weir->references = 1;
  weir->start_ns = weir_now_ns();
  weir->history =
      (weir_history_t){.cost_init_per_get_ns = NAN, .p = NAN, .delta = NAN, .marginal_p = NAN};
  pthread_mutex_init(&weir->lock, NULL);
  pthread_mutex_init(&weir->callback_lock, NULL);
  pthread_mutex_init(&weir->tracer.lock, NULL);
  weir_worker_init(&weir->worker);

  weir_status_t status = weir_options_parse(options, &weir->options, message);
  if (status == WEIR_OK && !create_parts(weir, disposers)) status = weir_out_of_memory(message);
  if (status == WEIR_OK) status = start(weir, message);
  if (status == WEIR_OK) {
    weir_watch_exit(weir);
    *result = weir;
  } else {
    weir_destroy(weir);
  }
  return status;
}

static void release(weir_t *weir) {
  if (--weir->references > 0) return;
  weir_unwatch_exit(weir);
  (void)weir_worker_stop(&weir->worker, WEIR_FOREVER);
  weir_tracer_stop(&weir->tracer);
  weir_stats_file_close(weir->stats_file);
  weir_writer_close(weir->log);
  weir_meter_destroy(weir->meter);
  weir_worker_destroy(&weir->worker);
  weir_model_destroy(weir->model);
  weir_budget_destroy(&weir->budget);
  weir_options_free(&weir->options);
  pthread_mutex_destroy(&weir->tracer.lock);
  pthread_mutex_destroy(&weir->callback_lock);
  pthread_mutex_destroy(&weir->lock);
  free(weir);
}

void weir_destroy(weir_t *weir) {
  if (weir != NULL) release(weir);
}

weir_status_t weir_join(weir_t *weir, weir_member_t *member, char **message) {
  pthread_mutex_lock(&weir->lock);
  if (weir->members == NULL) weir_model_forget_tables(weir->model);
  uint32_t owner = 0;
  weir_member_t **link = &weir->members;
  for (; *link != NULL && (*link)->owner == owner; link = &(*link)->next) owner++;
  if (owner <= UINT16_MAX) {
    member->owner = (uint16_t)owner;
    member->next = *link;
    *link = member;
    weir->references++;
  }
  pthread_mutex_unlock(&weir->lock);
  weir_stats_file_touch(weir->stats_file);
  if (owner <= UINT16_MAX) return WEIR_OK;
  return weir_fail(message, WEIR_RESOURCE, "one budget serves at most %d open databases",
                   UINT16_MAX + 1);
}

void weir_leave(weir_t *weir, weir_member_t *member) {
  pthread_mutex_lock(&weir->lock);
  weir_member_t **link = &weir->members;
  while (*link != member) link = &(*link)->next;
  *link = member->next;
  weir->gauges.most_tables = 0;
  /* The last database's tables stay until the next open, for its windows that are yet to be judged.
   */
  if (weir->members != NULL) weir_model_forget_tables(weir->model);
  weir_budget_trim_heap(&weir->budget);
  weir_apply_split(weir);
  pthread_mutex_unlock(&weir->lock);
  weir_stats_file_touch(weir->stats_file);
  release(weir);
}

weir_status_t weir_set_budget(weir_t *weir, uint64_t budget_bytes, char **message) {
  if (weir == NULL) return weir_fail(message, WEIR_INVALID, "weir_set_budget: `weir` is NULL");
  weir_status_t status = weir_check_budget(budget_bytes, message);
  if (status != WEIR_OK) return status;
  pthread_mutex_lock(&weir->lock);
  if (budget_bytes != weir->budget_bytes) {
    if (weir_model_set_budget(weir->model, budget_bytes)) {
      weir->budget_bytes = budget_bytes;
      weir_change_split(weir, weir->split);
    } else {
      status = weir_out_of_memory(message);
    }
  }
  pthread_mutex_unlock(&weir->lock);
  return status;
}

weir_status_t weir_set_split(weir_t *weir, double data_share, double block_share, char **message) {
  if (weir == NULL) return weir_fail(message, WEIR_INVALID, "weir_set_split: `weir` is NULL");
  const weir_status_t status = weir_check_shares(data_share, block_share, message);
  if (status != WEIR_OK) return status;
  pthread_mutex_lock(&weir->lock);
  const weir_split_t split = {data_share, block_share, weir->split.skip_filters};
  weir_change_split(weir, weir_options_fit_split(&weir->options, split));
  pthread_mutex_unlock(&weir->lock);
  return WEIR_OK;
}

void weir_set_callback(weir_t *weir, weir_callback_t callback, void *context) {
  if (weir == NULL) return;
  pthread_mutex_lock(&weir->callback_lock);
  weir->callback = callback;
  weir->callback_context = context;
  pthread_mutex_unlock(&weir->callback_lock);
}
