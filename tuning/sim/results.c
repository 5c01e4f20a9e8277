#include "tuning/sim/results.h"

#include <inttypes.h>
#include <jansson.h>
#include <stdlib.h>

#include "tuning/support/result_folder.h"

enum { JSON_VERSION = 1 };

static double ratio(uint64_t part, uint64_t whole) {
  return whole > 0 ? (double)part / (double)whole : 0;
}

void write_results_text(const runs_t *runs, FILE *file) {
  for (const run_t *run = runs->all; run < runs->all + runs->count; run++) {
    const counts_t *counts = &run->counts;
    (void)fprintf(file,
                  "%-16s cache size %14" PRIu64 ", %" PRIu64
                  " req, miss ratio %.4f, byte miss ratio %.4f\n",
                  run->name, run->size, counts->requests, ratio(counts->misses, counts->requests),
                  ratio(counts->missed_bytes, counts->bytes));
  }
}

void write_results_csv(const runs_t *runs, FILE *file) {
  (void)fputs("policy,cache_size,requests,misses,miss_ratio,byte_miss_ratio\n", file);
  for (const run_t *run = runs->all; run < runs->all + runs->count; run++) {
    const counts_t *counts = &run->counts;
    write_text_field(file, run->name);
    (void)fprintf(file, ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%.6f,%.6f\n", run->size,
                  counts->requests, counts->misses, ratio(counts->misses, counts->requests),
                  ratio(counts->missed_bytes, counts->bytes));
  }
}

void write_results_json(const runs_t *runs, FILE *file) {
  json_t *results = json_array();
  for (const run_t *run = runs->all; run < runs->all + runs->count; run++) {
    const counts_t *counts = &run->counts;
    json_array_append_new(
        results,
        json_pack("{ss sI sI sI sf sf}", "policy", run->name, "cache_size", (json_int_t)run->size,
                  "requests", (json_int_t)counts->requests, "misses", (json_int_t)counts->misses,
                  "miss_ratio", ratio(counts->misses, counts->requests), "byte_miss_ratio",
                  ratio(counts->missed_bytes, counts->bytes)));
  }
  json_t *document =
      json_pack("{ss si so}", "format", "weir-sim", "version", JSON_VERSION, "results", results);
  (void)json_dumpf(document, file, JSON_INDENT(1) | JSON_REAL_PRECISION(9));
  (void)fputc('\n', file);
  json_decref(document);
}

/* The requests and misses of one unit of time, which starts at `*second`. Moves that past it. */
static counts_t next_period(const sim_trace_t *trace, const run_t *run, size_t *second,
                            uint64_t unit) {
  const second_t first = trace->seconds[*second];
  counts_t counts = {0};
  for (; *second < trace->second_count &&
         trace->seconds[*second].number / unit == first.number / unit;
       ++*second) {
    counts.misses += run->misses_by_second[*second];
  }
  counts.requests =
      (*second < trace->second_count ? trace->seconds[*second].first_request : trace->count) -
      first.first_request;
  return counts;
}

static void write_timeline_csv(const runs_t *runs, const char *folder) {
  result_file_t out = result_open(folder, "timeline.csv");
  (void)fputs("cache,second,requests,misses,miss_ratio\n", out.file);
  for (const run_t *run = runs->all; run < runs->all + runs->count; run++) {
    for (size_t second = 0; run->misses_by_second != NULL && second < runs->trace.second_count;) {
      const uint64_t number = runs->trace.seconds[second].number;
      const counts_t counts = next_period(&runs->trace, run, &second, 1);
      (void)fprintf(out.file, "%s %" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%.6f\n",
                    run->name, run->size, number, counts.requests, counts.misses,
                    ratio(counts.misses, counts.requests));
    }
  }
  result_close(&out);
}

/* A row per cache of `first`'s size, and a column per unit of time that has requests. */
static void write_rocksdb_timeline(const runs_t *runs, const char *folder, const run_t *first,
                                   uint64_t unit, bool as_ratio) {
  const sim_trace_t *trace = &runs->trace;
  result_file_t out = result_open(folder, "%" PRIu64 "_%" PRIu64 "_%s_timeline", first->size, unit,
                                  as_ratio ? "miss_ratio" : "miss");
  (void)fputs("time", out.file);
  for (size_t second = 0; second < trace->second_count;
       (void)next_period(trace, first, &second, unit)) {
    (void)fprintf(out.file, ",%" PRIu64, trace->seconds[second].number / unit);
  }
  for (const run_t *run = first; run < runs->all + runs->count; run++) {
    if (run->size != first->size || run->misses_by_second == NULL) continue;
    (void)fprintf(out.file, "\n%s-%" PRIu64 "-%" PRIu64, run->name, run->shard_bits,
                  run->ghost_bytes);
    for (size_t second = 0; second < trace->second_count;) {
      const counts_t counts = next_period(trace, run, &second, unit);
      (void)fprintf(out.file, ",%.*f", as_ratio ? 6 : 0,
                    as_ratio ? 100 * ratio(counts.misses, counts.requests) : (double)counts.misses);
    }
  }
  (void)fputc('\n', out.file);
  result_close(&out);
}

static void write_rocksdb_curve(const runs_t *runs, const char *folder) {
  const sim_trace_t *trace = &runs->trace;
  result_file_t out = result_open(folder, "%" PRIu64 "_%u_mrc",
                                  trace->seconds[trace->second_count - 1].number, trace->count);
  (void)fputs("cache_name,num_shard_bits,ghost_capacity,capacity,miss_ratio,total_accesses\n",
              out.file);
  for (const run_t *run = runs->all; run < runs->all + runs->count; run++) {
    (void)fprintf(out.file, "%s,%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%.4f,%" PRIu64 "\n", run->name,
                  run->shard_bits, run->ghost_bytes, run->size,
                  100 * ratio(run->counts.misses, run->counts.requests), run->counts.requests);
  }
  result_close(&out);
}

void write_result_folder(const runs_t *runs, const char *folder) {
  static const uint64_t units[] = {1, 60, 3600};
  write_rocksdb_curve(runs, folder);
  write_timeline_csv(runs, folder);
  for (const run_t *run = runs->all; run < runs->all + runs->count; run++) {
    const run_t *first = runs->all;
    while (first < run && (first->size != run->size || first->misses_by_second == NULL)) first++;
    for (size_t i = 0; first == run && run->misses_by_second != NULL && i < 2 * COUNT_OF(units);
         i++) {
      write_rocksdb_timeline(runs, folder, run, units[i / 2], i % 2 == 0);
    }
  }
}
