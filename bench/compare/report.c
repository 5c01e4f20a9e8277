#include "bench/compare/report.h"

#include <math.h>
#include <string.h>

#include "bench/compare/cases.h"
#include "bench/compare/results.h"
#include "bench/timing/median.h"

typedef struct ratio {
  double middle, low, high;
} ratio_t;

/* The slices of `phases` differ and a write workload's stalls come in bursts, so those count whole.
 */
static bool counts_whole(const match_case_t *match_case) {
  return case_is(match_case, "phases") || workload_writes(&match_case->workload);
}

/* Weir's throughput over the entrant's: the median of the slices' ratios, and their quartiles. */
static ratio_t ratio_against(const match_case_t *match_case, const entrant_t *weir,
                             const entrant_t *entrant) {
  double ratios[MAX_SLICES];
  const size_t count = match_case->slices;
  for (size_t i = 0; i < count; i++) ratios[i] = entrant->seconds[i] / weir->seconds[i];
  const double middle = median(ratios, count);
  return (ratio_t){counts_whole(match_case)
                       ? (double)entrant->total.time_ns / (double)weir->total.time_ns
                       : middle,
                   ratios[count / 4], ratios[count - 1 - count / 4]};
}

static double micros_per_operation(const match_case_t *match_case, const entrant_t *entrant) {
  if (counts_whole(match_case))
    return (double)entrant->total.time_ns / 1000 / (double)entrant->total.operations;
  double seconds[MAX_SLICES];
  memcpy(seconds, entrant->seconds, sizeof seconds);
  return median(seconds, match_case->slices) * 1e6 / (double)match_case->slice_operations;
}

static json_t *json_figure(double number) {
  return isfinite(number) ? json_real(number) : json_null();
}

static void describe_controller(const match_case_t *match_case, const slice_t *total,
                                json_t *object) {
  const double cpu_share = total->controller_ns / (double)total->time_ns;
  printf(
      "%14s row cache %.1f, metadata cache %.1f, block cache %.1f, compressed cache %.1f MiB, "
      "filters %s%s%s\n",
      "", total->data_bytes / MEBIBYTE, total->meta_bytes / MEBIBYTE, total->block_bytes / MEBIBYTE,
      total->compressed_bytes / MEBIBYTE, total->skips_filters > 0 ? "skipped" : "loaded",
      total->packs_rows > 0 ? ", rows packed" : "",
      total->admits_writes > 0 ? ", writes admitted" : "");
  printf("%14s %.0f resizes; controller %.1f%% of a core", "", total->resizes, 100 * cpu_share);
  if (isfinite(total->prediction_error))
    printf("; prediction off by %.0f%%", 100 * total->prediction_error);
  printf("\n");
  json_object_update_new(
      object,
      json_pack("{sf sf sf sf sb sb sb sf so so}", "data_bytes", total->data_bytes, "meta_bytes",
                total->meta_bytes, "block_bytes", total->block_bytes, "compressed_bytes",
                total->compressed_bytes, "skip_filters", total->skips_filters > 0, "pack_rows",
                total->packs_rows > 0, "admit_writes", total->admits_writes > 0, "resizes",
                total->resizes, "controller_cpu_share", json_figure(cpu_share), "prediction_error",
                json_figure(total->prediction_error)));
  if (!case_is(match_case, "phases")) return;
  const double *gets = total->settle_gets;
  printf("%14s gets until each phase's last large move: %.0f, %.0f, %.0f, %.0f\n", "", gets[0],
         gets[1], gets[2], gets[3]);
  json_object_set_new(object, "settle_gets",
                      json_pack("[ffff]", gets[0], gets[1], gets[2], gets[3]));
}

static json_t *report_entrant(const match_case_t *match_case, const entrant_t *weir,
                              const entrant_t *entrant) {
  const contender_t *contender = &entrant->contender;
  const slice_t *total = &entrant->total;
  const ratio_t ratio = ratio_against(match_case, weir, entrant);
  const double micros = micros_per_operation(match_case, entrant);
  const double operations = (double)total->operations, reads = total->io.reads / operations;
  const double read_bytes = total->io.read_bytes / operations,
               written_bytes = total->io.written_bytes / operations;
  const double p99_us = histogram_quantile_us(&total->latency, 0.99);
  printf("  %-12s %8.2f %7.2fx (%5.2f-%5.2f) %9.3f %8.2f %8.2f %9.1f %7.1f  %s\n",
         family_name(contender->family), micros, ratio.middle, ratio.low, ratio.high, reads,
         read_bytes / KIBIBYTE, written_bytes / KIBIBYTE, p99_us, total->memory_bytes / MEBIBYTE,
         contender->label);
  json_t *object =
      json_pack("{ss so? sf sf sf sf sf sf sf}", "family", family_name(contender->family),
                "setting", json_string(contender->label), "micros_per_op", micros, "ratio",
                ratio.middle, "ratio_low", ratio.low, "ratio_high", ratio.high, "reads_per_op",
                reads, "p99_us", p99_us, "memory_bytes", total->memory_bytes);
  json_object_update_new(
      object,
      json_pack("{sf sf sf}", "read_bytes_per_op", read_bytes, "written_bytes_per_op",
                written_bytes, "client_reads_per_op", (double)total->read_calls / operations));
  if (contender->family == FAMILY_WEIR || contender->family == FAMILY_EXTRA) {
    describe_controller(match_case, total, object);
  }
  return object;
}

static void print_sweep(const json_t *sweep) {
  printf("  %-12s %8s %9s %7s\n", "screened", "est. us", "reads/op", "MiB");
  for (size_t i = 0; i < json_array_size(sweep); i++) {
    const json_t *row = json_array_get(sweep, i);
    printf("  %-12s %8.2f %9.3f %7.1f  %s%s\n", text_in(row, "family"),
           number_in(row, "estimated_us"), number_in(row, "reads_per_op"),
           number_in(row, "memory_bytes") / MEBIBYTE, text_in(row, "setting"),
           json_is_true(json_object_get(row, "over_budget")) ? " (over budget)" : "");
  }
}

json_t *report_case(const match_case_t *match_case, const entrant_t *entrants, size_t count,
                    json_t *sweep) {
  const char *regime = regime_name(match_case->regime);
  printf("\n%s %s, budget %.4g MiB\n", regime, match_case->name,
         (double)match_case->budget_bytes / MEBIBYTE);
  if (match_case->suite->show_sweep) print_sweep(sweep);
  printf("  %-12s %8s %22s %9s %8s %8s %9s %7s\n", "", "us/op", "Weir's speed (spread)", "reads/op",
         "KiB read", "written", "p99 us", "MiB");
  json_t *contenders = json_array();
  for (size_t i = 0; i < count; i++) {
    json_array_append_new(contenders, report_entrant(match_case, &entrants[0], &entrants[i]));
  }
  (void)fflush(stdout);
  return json_pack("{ss ss sI sI sI so so}", "regime", regime, "workload", match_case->name,
                   "budget_bytes", (json_int_t)match_case->budget_bytes, "operations",
                   (json_int_t)entrants[0].total.operations, "warm_up_operations",
                   (json_int_t)match_case->warm_operations, "contenders", contenders, "sweep",
                   sweep);
}

static void print_heading(const char *title, const bool shown[FAMILIES]) {
  printf("\n%s\n  %-21s", title, "");
  for (family_t family = 0; family < FAMILIES; family++) {
    if (shown[family]) printf(" %12s", family_name(family));
  }
  printf("\n");
}

static void print_ratios(const char *regime, const char *name, const double ratios[FAMILIES],
                         const bool shown[FAMILIES]) {
  printf("  %-8s %-12s", regime, name);
  for (family_t family = 0; family < FAMILIES; family++) {
    if (!shown[family]) continue;
    if (isnan(ratios[family])) {
      printf(" %12s", "-");
    } else {
      printf(" %11.2fx", ratios[family]);
    }
  }
  printf("\n");
}

static void summarize_speeds(const json_t *cases, const bool shown[FAMILIES]) {
  print_heading("Weir's throughput over the best of each family", shown);
  double ycsb_logs[FAMILIES] = {0}, ratios[FAMILIES], ycsb_count = 0;
  for (size_t i = 0; i < json_array_size(cases); i++) {
    const json_t *result = json_array_get(cases, i);
    const char *regime = text_in(result, "regime"), *name = text_in(result, "workload");
    const bool ycsb_gets = strcmp(regime, "storage") == 0 && strncmp(name, "ycsb", 4) == 0 &&
                           strcmp(name, "ycsbe") != 0;
    for (family_t family = 0; family < FAMILIES; family++) {
      ratios[family] = least_of_family(result, family, "ratio");
      if (ycsb_gets) ycsb_logs[family] += log(ratios[family]);
    }
    ycsb_count += ycsb_gets;
    print_ratios(regime, name, ratios, shown);
  }
  if (ycsb_count < 2) return;
  for (family_t family = 0; family < FAMILIES; family++)
    ratios[family] = exp(ycsb_logs[family] / ycsb_count);
  print_ratios("storage", "YCSB but E", ratios, shown);
}

static void summarize_paged_counts(const json_t *cases, const bool shown[FAMILIES]) {
  print_heading("Device reads (KiB read) per operation, the least of each family", shown);
  for (size_t i = 0; i < json_array_size(cases); i++) {
    const json_t *result = json_array_get(cases, i);
    printf("  %-8s %-12s", text_in(result, "regime"), text_in(result, "workload"));
    for (family_t family = 0; family < FAMILIES; family++) {
      if (!shown[family]) continue;
      printf(" %5.2f (%4.1f)", least_of_family(result, family, "reads_per_op"),
             least_of_family(result, family, "read_bytes_per_op") / KIBIBYTE);
    }
    printf("\n");
  }
}

void report_summary(const json_t *cases) {
  bool shown[FAMILIES] = {false};
  for (size_t i = 0; i < json_array_size(cases); i++) {
    for (family_t family = FAMILY_STOCK; family < FAMILY_EXTRA; family++)
      shown[family] |= best_of_family(json_array_get(cases, i), family) != NULL;
  }
  summarize_speeds(cases, shown);
  /* The paged regime always runs by itself. */
  shown[FAMILY_WEIR] = true;
  if (strcmp(text_in(json_array_get(cases, 0), "regime"), regime_name(REGIME_PAGED)) == 0)
    summarize_paged_counts(cases, shown);
}
