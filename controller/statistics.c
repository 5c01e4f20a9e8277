/* The statistics record. docs/statistics.md describes its fields. */
#include <math.h>
#include <stdlib.h>

#include "controller/controller.h"

typedef struct partition_figures {
  uint64_t capacity_bytes, usage_bytes, pinned_bytes, entries, hits, misses;
  weir_flow_t flow;
} partition_figures_t;

#define PARTITION_NAMES(p)                                                                 \
  {                                                                                        \
    p "_bytes", p "_usage_bytes", p "_pinned_bytes", p "_entries", p "_hits", p "_misses", \
        p "_adds", p "_add_failures", p "_added_bytes", p "_hit_bytes"                     \
  }

static void describe_partition(weir_partition_t partition, const partition_figures_t *figures,
                               weir_record_t *record) {
  enum { FIELDS = 10 };
  static const char *const names[WEIR_PARTITIONS][FIELDS] = {
      PARTITION_NAMES("data"), PARTITION_NAMES("meta"), PARTITION_NAMES("block")};
  const uint64_t values[FIELDS] = {figures->capacity_bytes,
                                   figures->usage_bytes,
                                   figures->pinned_bytes,
                                   figures->entries,
                                   figures->hits,
                                   figures->misses,
                                   figures->flow.adds,
                                   figures->flow.add_failures,
                                   figures->flow.added_bytes,
                                   figures->flow.hit_bytes};
  for (int i = 0; i < FIELDS; i++) weir_record_add_count(record, names[partition][i], values[i]);
}

static partition_figures_t handle_figures(weir_handles_t *cache, const weir_traffic_t *traffic,
                                          const weir_flow_t *flow) {
  const weir_handles_usage_t usage = weir_handles_usage(cache);
  return (partition_figures_t){weir_handles_capacity(cache),
                               usage.bytes,
                               usage.pinned_bytes,
                               usage.entries,
                               traffic[WEIR_FROM_GET].hits + traffic[WEIR_FROM_SCAN].hits,
                               traffic[WEIR_FROM_GET].misses + traffic[WEIR_FROM_SCAN].misses,
                               *flow};
}

static void describe_partitions(weir_t *weir, const weir_window_t *totals, weir_record_t *record) {
  const weir_rows_usage_t rows = weir_rows_usage(weir->budget.rows);
  const partition_figures_t figures[WEIR_PARTITIONS] = {
      {weir->budget.data_bytes, rows.bytes, 0, rows.rows, totals->gets[WEIR_HIT_DC].count,
       totals->probes.count, totals->flows[WEIR_DATA]},
      handle_figures(weir->budget.tables, totals->tables, &totals->flows[WEIR_META]),
      handle_figures(weir->budget.blocks, totals->blocks, &totals->flows[WEIR_BLOCK])};
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) describe_partition(i, &figures[i], record);
  weir_rows_t *compressed = weir->budget.compressed;
  weir_record_add_count(record, "compressed_bytes", weir->budget.compressed_bytes);
  weir_record_add_count(record, "compressed_usage_bytes",
                        compressed != NULL ? weir_rows_usage(compressed).bytes : 0);
  weir_record_add_count(record, "compressed_hits", totals->compressed_hits);
  weir_record_add_count(record, "compressed_misses", totals->compressed_misses);
  weir_record_add_count(record, "index_bytes", weir->gauges.index_bytes);
  weir_record_add_count(record, "filter_bytes", weir->gauges.filter_bytes);
  weir_record_add_count(record, "mapped_bytes", weir->gauges.mapped_bytes);
  weir_record_add(record, "skip_filters", weir->split.skip_filters);
}

static void describe_gets(const weir_window_t *totals, weir_record_t *record) {
  const weir_timed_t *gets = totals->gets;
  uint64_t all = 0;
  for (int i = 0; i < WEIR_OUTCOMES; i++) all += gets[i].count;
  weir_record_add_count(record, "gets", all);
  weir_record_add_count(record, "hit_dc", gets[WEIR_HIT_DC].count);
  weir_record_add_count(record, "hit_lm", gets[WEIR_HIT_LM].count);
  weir_record_add_count(record, "miss_lm", gets[WEIR_MISS_LM].count);
  weir_record_add_count(record, "other_gets", all - weir_window_gets(totals));
  weir_record_add_count(record, "upper_level_gets", gets[WEIR_UPPER].count);
  weir_record_add_count(record, "memtable_gets", gets[WEIR_MEMTABLE].count);
  weir_record_add(record, "h_dc_ns", weir_mean_ns(&gets[WEIR_HIT_DC], NAN));
  weir_record_add(record, "h_lm_ns", weir_mean_ns(&gets[WEIR_HIT_LM], NAN));
  weir_record_add(record, "h_lm_miss_ns", weir_mean_ns(&gets[WEIR_MISS_LM], NAN));
  weir_record_add(record, "t_dc_ns", weir_t_dc_ns(totals));
  weir_record_add(record, "t_lm_ns", weir_t_lm_ns(totals));
}

static void describe_history(const weir_t *weir, weir_record_t *record) {
  const weir_history_t *history = &weir->history;
  const double window_gets = (double)weir->options.window_gets;
  weir_record_add_count(record, "windows", history->windows);
  weir_record_add_count(record, "resizes", history->resizes);
  weir_record_add_count(record, "back_offs", history->back_offs);
  weir_record_add(record, "cost_init_ns", history->cost_init_per_get_ns * window_gets);
  weir_record_add(record, "cost_mean_ns", history->cost_ns / history->gets * window_gets);
  weir_record_add(record, "p", history->p);
  weir_record_add(record, "delta", history->delta);
  weir_record_add(record, "marginal_p", history->marginal_p);
  weir_record_add_count(record, "controller_cpu_ns", history->cpu_ns);
}

void weir_describe_statistics(weir_t *weir, weir_record_t *record) {
  record->count = 0;
  pthread_mutex_lock(&weir->lock);
  const weir_window_t totals = weir_meter_totals(weir->meter);
  uint64_t databases = 0;
  for (const weir_member_t *member = weir->members; member != NULL; member = member->next) {
    databases++;
  }
  weir_record_add_text(record, "policy", weir_policy_name((weir_policy_t)weir->options.policy));
  weir_record_add_count(record, "databases", databases);
  weir_record_add_count(record, "budget_bytes", weir->budget_bytes);
  weir_record_add_count(
      record, "overhead_bytes",
      weir->budget_bytes - weir->usable_bytes - weir->capacities.compressed_bytes);
  weir_record_add_count(record, "model_bytes", weir_model_footprint(weir->model));
  describe_partitions(weir, &totals, record);
  describe_gets(&totals, record);
  describe_history(weir, record);
  weir_record_add_count(record, "checker_checks", weir->gauges.checker_checks);
  weir_record_add_count(record, "checker_mismatches", weir->gauges.checker_mismatches);
  weir_record_add_count(record, "held_compactions", weir->gauges.held_compactions);
  weir_record_add_count(record, "log_dropped", weir_writer_dropped(weir->log));
  weir_record_add_count(record, "trace_dropped", weir_tracer_dropped(&weir->tracer));
  pthread_mutex_unlock(&weir->lock);
}

weir_record_t *weir_stats(weir_t *weir) {
  weir_record_t *record = weir != NULL ? malloc(sizeof *record) : NULL;
  if (record != NULL) weir_describe_statistics(weir, record);
  return record;
}

const double WEIR_WHAT_IF_FACTORS[WEIR_WHAT_IF_COUNT] = {0.25, 0.5, 1, 1.5, 2, 3, 4};

void weir_describe_what_if(weir_t *weir, uint64_t budget_bytes, weir_record_t *record) {
  pthread_mutex_lock(&weir->lock);
  const double factor = (double)budget_bytes / (double)weir->budget_bytes;
  weir_what_if_t answer = {{NAN, NAN, false}, NAN, NAN, NAN};
  /* The tolerance is for a quarter of a budget that does not divide by four. */
  if (factor > WEIR_WHAT_IF_FACTORS[0] - 1e-4 &&
      factor <= WEIR_WHAT_IF_FACTORS[WEIR_WHAT_IF_COUNT - 1]) {
    answer = weir_model_what_if(weir->model, factor * (double)weir->usable_bytes);
  }
  pthread_mutex_unlock(&weir->lock);
  record->count = 0;
  weir_record_add_count(record, "budget_bytes", budget_bytes);
  weir_record_add(record, "hit_ratio", answer.hit_ratio);
  weir_record_add(record, "loads_per_get", answer.loads_per_get);
  weir_record_add(record, "cost_per_get_ns", round(answer.cost_per_get_ns));
  weir_record_add(record, "data_share", answer.split.data_share);
  weir_record_add(record, "block_share", answer.split.block_share);
}

weir_record_t *weir_what_if(weir_t *weir, uint64_t budget_bytes) {
  weir_record_t *record = weir != NULL ? malloc(sizeof *record) : NULL;
  if (record != NULL) weir_describe_what_if(weir, budget_bytes, record);
  return record;
}

static void print_fields(const weir_record_t *record, const char *between, const char *after,
                         weir_text_t *text) {
  for (const weir_field_t *field = record->fields; field < record->fields + record->count;
       field++) {
    weir_text_add(text, field->name);
    weir_text_add(text, between);
    if (isnan(field->number)) {
      weir_text_add(text, field->text != NULL ? field->text : "n/a");
    } else {
      weir_text_number(text, round(field->number * 1e4) / 1e4);
    }
    weir_text_add(text, field + 1 < record->fields + record->count ? after : "\n");
  }
}

char *weir_statistics_text(weir_t *weir) {
  weir_text_t text = {0};
  weir_record_t record;
  weir_describe_statistics(weir, &record);
  print_fields(&record, ": ", "\n", &text);
  for (int i = 0; i < WEIR_WHAT_IF_COUNT; i++) {
    weir_describe_what_if(weir, (uint64_t)(WEIR_WHAT_IF_FACTORS[i] * (double)weir->budget_bytes),
                          &record);
    weir_text_add(&text, "what_if: ");
    print_fields(&record, "=", " ", &text);
  }
  return weir_text_finish(&text);
}
