#include "tuning/analyze_command.h"

#include <stdlib.h>

#include "tuning/analyze/analysis.h"
#include "tuning/input/export.h"
#include "tuning/input/reader.h"
#include "tuning/sim_command.h"

static const analysis_t *const ANALYSES[] = {
    &SUMMARY,  &DISTRIBUTIONS, &RANKING,          &REUSE,    &REUSE_WINDOW, &SKEW,
    &LOCALITY, &CORRELATIONS,  &CALLERS_ANALYSIS, &TIMELINES};
enum { ANALYSIS_COUNT = sizeof ANALYSES / sizeof(const analysis_t *) };

typedef struct request_flags {
  rocksdb_request_t rocksdb;
  const char *format, *parameters, *readable_path;
  bool all, curve_only;
} request_flags_t;

static const char EXAMPLES[] =
    "  weir analyze trace --all --result-dir=results\n"
    "  weir analyze trace --reuse_distance_labels=level --reuse_distance_buckets=1M,4M\n";

static void parse_flags(int argc, char **argv, request_flags_t *request, settings_t *settings) {
  word_list_t operands = {0};
  const flag_t flags[] = {
      {"trace-type-params", "LAYOUT", FLAG_TEXT, &request->parameters,
       "A csv trace's layout, as for weir sim", 0, 0},
      {"t", "LAYOUT", FLAG_TEXT, &request->parameters, "The same", 0, 0},
      {"all", "0|1", FLAG_SWITCH, &request->all, "Every analysis, with its usual labels", 0, 0},
      {"print_block_size_stats", "0|1", FLAG_SWITCH, &settings->block_sizes, "Blocks by size", 0,
       0},
      {"print_access_count_stats", "0|1", FLAG_SWITCH, &settings->access_counts,
       "Blocks by number of accesses", 0, 0},
      {"access_count_buckets", "COUNT,...", FLAG_TEXT, &settings->access_count_buckets,
       "The same, with these buckets", 0, 0},
      {"print_data_block_access_count_stats", "0|1", FLAG_SWITCH, &settings->data_block_stats,
       "How gets use data blocks", 0, 0},
      {"analyze_get_spatial_locality_labels", "LABEL,...", FLAG_TEXT, &settings->locality_labels,
       "The same, by these labels", 0, 0},
      {"analyze_get_spatial_locality_buckets", "PERCENT,...", FLAG_TEXT,
       &settings->locality_buckets, "Their buckets", 0, 0},
      {"analyze_top_k_access_count_blocks", "COUNT", FLAG_INTEGER, &settings->top_blocks,
       "List the most accessed blocks", 0, 1e9},
      {"analyze_bottom_k_access_count_blocks", "COUNT", FLAG_INTEGER, &settings->bottom_blocks,
       "List the least accessed", 0, 1e9},
      {"reuse_distance_labels", "LABEL,...", FLAG_TEXT, &settings->distance_labels,
       "Accesses by distinct bytes since the last", 0, 0},
      {"reuse_distance_buckets", "SIZE,...", FLAG_TEXT, &settings->distance_buckets,
       "Their buckets", 0, 0},
      {"reuse_interval_labels", "LABEL,...", FLAG_TEXT, &settings->interval_labels,
       "Accesses by time since the last", 0, 0},
      {"reuse_interval_buckets", "SECONDS,...", FLAG_TEXT, &settings->interval_buckets,
       "Their buckets", 0, 0},
      {"reuse_lifetime_labels", "LABEL,...", FLAG_TEXT, &settings->lifetime_labels,
       "Blocks by time from first to last access", 0, 0},
      {"reuse_lifetime_buckets", "SECONDS,...", FLAG_TEXT, &settings->lifetime_buckets,
       "Their buckets", 0, 0},
      {"analyze_blocks_reuse_k_reuse_window", "SECONDS", FLAG_INTEGER,
       &settings->reuse_window_seconds, "Follow the blocks of seconds k to 2k", 0, 1e9},
      {"skew_labels", "LABEL,...", FLAG_TEXT, &settings->skew_labels,
       "The share of accesses that the busiest groups get", 0, 0},
      {"skew_buckets", "PERCENT,...", FLAG_TEXT, &settings->skew_buckets, "Percent of the groups",
       0, 0},
      {"analyze_correlation_coefficients_labels", "LABEL,...", FLAG_TEXT,
       &settings->correlation_labels, "What foretells the next access", 0, 0},
      {"analyze_correlation_coefficients_max_number_of_values", "COUNT", FLAG_INTEGER,
       &(int64_t){0}, "Accepted; all values are used", 0, 1e15},
      {"analyze_callers", "CALLER,...", FLAG_TEXT, &settings->callers,
       "Break these callers' accesses down", 0, 0},
      {"timeline_labels", "LABEL,...", FLAG_TEXT, &settings->timeline_labels,
       "Accesses and the working set over time", 0, 0},
      {"human_readable_trace_file_path", "FILE", FLAG_TEXT, &request->readable_path,
       "Write the trace in RocksDB's 21 columns", 0, 0},
      {"is_block_cache_human_readable_trace", "0|1", FLAG_SWITCH, &(bool){false},
       "Accepted; the form is told from the file", 0, 0},
      {"mrc_only", "0|1", FLAG_SWITCH, &request->curve_only, "Only simulate the configuration file",
       0, 0},
      ROCKSDB_SIM_FLAGS(request->rocksdb),
      {.name = NULL}};
  const char *usage =
      "Usage: weir analyze TRACE [FORMAT] [FLAGS]\n\nDescribes the accesses in a trace.\nA LABEL "
      "is all, or cf, level, sst, bt, "
      "caller, table or block, joined by '_'.";
  flags_parse(&(command_line_t){usage, flags, &operands, NULL, EXAMPLES}, argc, argv);
  size_t used = 0;
  if (request->rocksdb.trace == NULL && operands.count > 0)
    request->rocksdb.trace = operands.words[used++];
  if (used < operands.count) request->format = operands.words[used++];
  if (request->rocksdb.trace == NULL || used < operands.count)
    die("analyze takes one trace; see 'weir analyze --help'");
  settings->folder = request->rocksdb.folder;
}

/* Buckets without labels are for all accesses. With --all, so is whatever was not given. */
static void complete(settings_t *settings, bool all, bool has_blocks) {
  const char *usual = has_blocks ? "all,level,bt" : "all";
  const struct {
    const char **labels, *buckets, *usual;
  } lists[] = {
      {&settings->distance_labels, settings->distance_buckets, usual},
      {&settings->interval_labels, settings->interval_buckets, usual},
      {&settings->lifetime_labels, settings->lifetime_buckets, usual},
      {&settings->skew_labels, settings->skew_buckets, has_blocks ? "block,sst" : "block"},
      {&settings->locality_labels, settings->locality_buckets, has_blocks ? "all,level" : NULL},
      {&settings->correlation_labels, NULL, "all"},
      {&settings->timeline_labels, NULL, usual},
      {&settings->callers, NULL, has_blocks ? "Get,MultiGet,Iterator,Compaction" : NULL}};
  for (size_t i = 0; i < COUNT_OF(lists); i++) {
    if (*lists[i].labels == NULL && (all || lists[i].buckets != NULL))
      *lists[i].labels = lists[i].usual;
  }
  settings->block_sizes |= all;
  settings->access_counts |= all;
  if (all && settings->top_blocks == 0) settings->top_blocks = 10;
  if (all && settings->bottom_blocks == 0) settings->bottom_blocks = 10;
}

static void read_accesses(study_t *study, void *const states[ANALYSIS_COUNT]) {
  id_map_t numbers = {0};
  size_t room = 0;
  uint64_t first_us = 0, time_us = 0;
  for (request_t request = {0}; reader_next(study->reader, &request);) {
    if (study->reader->count == 1) first_us = request.time_us;
    /* Time that runs backwards stands still. */
    if (request.time_us > first_us && request.time_us - first_us > time_us)
      time_us = request.time_us - first_us;
    const block_access_t *detail = &request.block;
    const uint32_t number = id_map_number(&numbers, request.id);
    grow_to_hold(&study->blocks, &room, number, sizeof(block_t));
    block_t *block = &study->blocks[number];
    const access_t access = {
        &request,
        {detail->file, detail->table_id, number, detail->family, detail->level, detail->type,
         detail->caller < CALLERS ? detail->caller : CALLER_NONE},
        study->reader->count,
        time_us,
        block};
    for (size_t i = 0; i < ANALYSIS_COUNT; i++) {
      if (states[i] != NULL && ANALYSES[i]->see != NULL) ANALYSES[i]->see(states[i], &access);
    }
    if (block->accesses == 0)
      *block = (block_t){.attributes = access.attributes, .first_us = time_us};
    if (block->bytes == 0) block->bytes = request.bytes;
    block->accesses++;
    block->last_us = time_us;
    block->last_access = access.number;
  }
  study->block_count = numbers.count;
  id_map_free(&numbers);
  reader_check(study->reader);
}

static void analyze(const request_flags_t *request, settings_t *settings) {
  reader_t reader;
  reader_open_path(&reader, request->rocksdb.trace, request->format, request->parameters);
  if (reader.lacks_sizes)
    warn_user("%s has no size column, so every object counts as 1 byte", request->rocksdb.trace);
  complete(settings, request->all, reader.format->has_blocks);
  study_t study = {.settings = settings, .reader = &reader};
  void *states[ANALYSIS_COUNT];
  for (size_t i = 0; i < ANALYSIS_COUNT; i++) {
    states[i] = allocate(1, ANALYSES[i]->state_bytes);
    if (ANALYSES[i]->start(states[i], &study)) continue;
    free(states[i]);
    states[i] = NULL;
  }
  if (settings->folder != NULL) folder_create(settings->folder);
  read_accesses(&study, states);
  for (size_t i = 0; i < ANALYSIS_COUNT; i++) {
    if (states[i] != NULL) ANALYSES[i]->finish(states[i], &study);
    free(states[i]);
  }
  free(study.blocks);
  reader_close(&reader);
}

void analyze_command(int argc, char **argv) {
  request_flags_t request = {0};
  settings_t settings = {0};
  parse_flags(argc, argv, &request, &settings);
  if (request.curve_only && request.rocksdb.config == NULL)
    die("--mrc_only needs --block_cache_sim_config_path");
  if (!request.curve_only) analyze(&request, &settings);
  if (request.rocksdb.config != NULL)
    simulate_rocksdb_request(&request.rocksdb, request.format, request.parameters);
  if (request.readable_path == NULL) return;
  reader_t reader;
  reader_open_path(&reader, request.rocksdb.trace, request.format, request.parameters);
  export_rocksdb_csv(&reader, create_output(request.readable_path, request.rocksdb.trace),
                     request.readable_path);
  reader_close(&reader);
}
