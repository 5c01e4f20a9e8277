#include "tuning/sim_command.h"

#include <math.h>
#include <stdlib.h>

#include "tuning/input/reader.h"
#include "tuning/sim/policies.h"
#include "tuning/sim/results.h"
#include "tuning/sim/rocksdb_config.h"
#include "tuning/sim/simulation.h"

static const char AUTO_SIZES[] = "0.001,0.003,0.01,0.03,0.1,0.2,0.4,0.8";
enum { CURVE_POINTS = 200 };

typedef struct sim_request {
  rocksdb_request_t rocksdb;
  const char *format, *parameters, *policies, *sizes;
  const char *admission, *admission_parameters;
  const char *output, *output_format;
  int64_t max_requests, warm_up_requests, threads;
  double sample_ratio;
  bool ignore_sizes;
} sim_request_t;

/* With a point and no unit it is a fraction of the working set, and comes back negative. */
static double read_size(const char *word) {
  double size = 0;
  const bool fraction = strchr(word, '.') != NULL && word[strspn(word, "0123456789.")] == '\0';
  if (!parse_size(word, &size) || size >= 0x1p62 || (fraction ? size <= 0 || size > 1 : size < 1)) {
    die("bad cache size '%s': expected one such as 16mb or 1000, a fraction such as 0.01, auto or "
        "all",
        word);
  }
  return fraction ? -size : size;
}

static size_t read_sizes(const char *list, double sizes[MAX_WORDS]) {
  if (strcmp(list, "all") == 0) {
    for (int i = 0; i < CURVE_POINTS; i++) sizes[i] = -pow(1e-4, 1 - i / (CURVE_POINTS - 1.0));
    return CURVE_POINTS;
  }
  word_list_t words;
  char *storage =
      split_words(strcmp(list, "auto") == 0 || strcmp(list, "0") == 0 ? AUTO_SIZES : list, &words);
  for (size_t i = 0; i < words.count; i++) sizes[i] = read_size(words.words[i]);
  free(storage);
  return words.count;
}

static void list_runs(const sim_request_t *request, runs_t *runs) {
  double sizes[MAX_WORDS];
  const size_t size_count = read_sizes(request->sizes, sizes);
  word_list_t names;
  char *storage = split_words(request->policies, &names);
  for (size_t i = 0; i < names.count; i++) {
    run_t run = {.admission = admission_rule(request->admission, request->admission_parameters)};
    if (!run_named(names.words[i], &run))
      die("unknown policy '%s'; see 'weir sim --help'", names.words[i]);
    if (run.method == BY_STACK && run.admission.kind != ADMIT_ALL)
      die("lru-curve takes no admission rule");
    if (run.method == BY_WEIR && run.admission.kind != ADMIT_ALL)
      die("the policy 'weir' has its own admission, and takes no other rule");
    for (size_t j = 0; j < size_count; j++) {
      runs_add(runs, &run, names.words[i], (uint64_t)fmax(sizes[j], 0))->working_set_share =
          fmax(-sizes[j], 0);
    }
  }
  free(storage);
  if (runs->count == 0) die("sim needs a policy and a size; see 'weir sim --help'");
}

static void load_and_scale(const sim_request_t *request, runs_t *runs) {
  load_options_t options = {(uint64_t)(request->max_requests > 0 ? request->max_requests : 0),
                            request->sample_ratio, request->ignore_sizes, false};
  for (size_t i = 0; i < runs->count; i++) options.with_rows |= runs->all[i].rows != NO_ROWS;
  reader_t reader;
  reader_open_path(&reader, request->rocksdb.trace, request->format, request->parameters);
  if (reader.lacks_sizes && !options.ignore_sizes) {
    warn_user("%s has no size column, so every object counts as 1 and cache sizes are in objects",
              request->rocksdb.trace);
  }
  options.ignore_sizes |= reader.lacks_sizes;
  runs->trace = sim_trace_load(&reader, &options);
  const double recorded = request->rocksdb.downsample_ratio > 0
                              ? (double)request->rocksdb.downsample_ratio
                              : (double)reader.sampling;
  const double scale = request->sample_ratio / fmax(recorded, 1);
  reader_close(&reader);
  for (run_t *run = runs->all; run < runs->all + runs->count; run++) {
    if (run->working_set_share > 0)
      run->size =
          (uint64_t)fmax(run->working_set_share * (double)runs->trace.working_set_bytes / scale, 1);
    run->capacity = (uint64_t)((double)run->size * scale + 1e-6);
    if (run->admission.kind == ADMIT_GHOST) run->admission.parameter *= scale;
  }
  const double warm_up =
      fmax((double)request->warm_up_requests * request->sample_ratio,
           sim_trace_request_at(&runs->trace, (uint64_t)request->rocksdb.warm_up_seconds));
  runs->warm_up_requests = (uint32_t)fmin(warm_up, UINT32_MAX);
}

static void simulate(const sim_request_t *request) {
  const char *format = request->output_format, *folder = request->rocksdb.folder;
  void (*write)(const runs_t *, FILE *) = strcmp(format, "csv") == 0    ? write_results_csv
                                          : strcmp(format, "json") == 0 ? write_results_json
                                                                        : write_results_text;
  if (write == write_results_text && strcmp(format, "text") != 0)
    die("--output-format: bad value '%s': expected text, csv or json", format);
  runs_t runs = {.timelines = folder != NULL};
  if (request->rocksdb.config != NULL) read_rocksdb_config(request->rocksdb.config, &runs);
  if (request->policies != NULL) list_runs(request, &runs);
  if (folder != NULL) folder_create(folder);
  load_and_scale(request, &runs);
  FILE *file =
      request->output != NULL ? create_output(request->output, request->rocksdb.trace) : stdout;
  runs_simulate(&runs, (size_t)request->threads);
  write(&runs, file);
  finish_file(file, request->output != NULL ? request->output : "standard output");
  if (folder != NULL) write_result_folder(&runs, folder);
  runs_free(&runs);
}

void simulate_rocksdb_request(const rocksdb_request_t *request, const char *format,
                              const char *parameters) {
  simulate(
      &(sim_request_t){*request, format, parameters, .output_format = "text", .sample_ratio = 1});
}

static const char EXAMPLES[] =
    "  weir sim trace weir lru,s3fifo,belady 1M,4M\n"
    "  weir sim trace weir lru-curve all --output-format=csv -o curve.csv\n";

static void print_policies(void) {
  printf(
      "\nFormats: weir, rocksdb, rocksdb-csv, oracleGeneral, vscsi, binary, csv, txt; each also "
      "with "
      "zstd or xz.\n\nPolicies:");
  policy_print_names(stdout);
  printf("\n  weir trace lru-curve; and any other with the prefix ghost_ or the suffix _hybrid\n");
}

void sim_command(int argc, char **argv) {
  sim_request_t request = {.output_format = "text", .sample_ratio = 1};
  word_list_t operands = {0};
  const flag_t flags[] = {
      {"trace-type-params", "LAYOUT", FLAG_TEXT, &request.parameters,
       "A csv trace's layout: \"time-col=2, obj-id-col=5, obj-size-col=4\"", 0, 0},
      {"t", "LAYOUT", FLAG_TEXT, &request.parameters, "The same", 0, 0},
      {"ignore-obj-size", "0|1", FLAG_SWITCH, &request.ignore_sizes, "Count every object as 1", 0,
       0},
      {"num-req", "COUNT", FLAG_INTEGER, &request.max_requests, "Read only this many requests", -1,
       1e15},
      {"n", "COUNT", FLAG_INTEGER, &request.max_requests, "The same", -1, 1e15},
      {"warmup-sec", "SECONDS", FLAG_INTEGER, &request.rocksdb.warm_up_seconds,
       "Seconds of the trace that are not counted", 0, 1e12},
      {"warmup-req", "COUNT", FLAG_INTEGER, &request.warm_up_requests,
       "Requests that are not counted", 0, 1e15},
      {"sample-ratio", "FRACTION", FLAG_NUMBER, &request.sample_ratio,
       "Keep this part of the objects, and shrink the caches alike", 1e-9, 1},
      {"s", "FRACTION", FLAG_NUMBER, &request.sample_ratio, "The same", 1e-9, 1},
      {"admission", "ghost|bloom|prob|size", FLAG_TEXT, &request.admission,
       "Which objects may enter the cache (default: all)", 0, 0},
      {"a", "RULE", FLAG_TEXT, &request.admission, "The same", 0, 0},
      {"admission-params", "KEY=VALUE", FLAG_TEXT, &request.admission_parameters,
       "size=SIZE or prob=CHANCE", 0, 0},
      {"num-thread", "COUNT", FLAG_INTEGER, &request.threads, "Threads (default: every core)", 0,
       4096},
      {"output-format", "text|csv|json", FLAG_TEXT, &request.output_format, "text, csv or json", 0,
       0},
      {"output", "FILE", FLAG_TEXT, &request.output, "The file to write (default: standard output)",
       0, 0},
      {"o", "FILE", FLAG_TEXT, &request.output, "The same", 0, 0},
      {"config", "FILE", FLAG_TEXT, &request.rocksdb.config,
       "RocksDB's cache configuration file, in place of POLICIES and SIZES", 0, 0},
      {"mrc_only", "0|1", FLAG_SWITCH, &(bool){false},
       "Accepted for RocksDB's sake; sim does nothing else", 0, 0},
      ROCKSDB_SIM_FLAGS(request.rocksdb),
      {.name = NULL}};
  flags_parse(
      &(command_line_t){
          "Usage: weir sim TRACE FORMAT POLICIES SIZES [FLAGS]\n\nSimulates each policy at each "
          "size. Both are comma-separated lists. A size may also be\na fraction of the working "
          "set, such as 0.01; auto and all choose the sizes.",
          flags, &operands, print_policies, EXAMPLES},
      argc, argv);
  const char **slots[] = {&request.rocksdb.trace, &request.format, &request.policies,
                          &request.sizes};
  size_t used = 0;
  for (size_t i = request.rocksdb.trace != NULL ? 1 : 0;
       i < COUNT_OF(slots) && used < operands.count; i++)
    *slots[i] = operands.words[used++];
  if (used < operands.count)
    die("unexpected argument '%s'; see 'weir sim --help'", operands.words[used]);
  if (request.rocksdb.trace == NULL ||
      (request.sizes == NULL && (request.rocksdb.config == NULL || request.policies != NULL))) {
    die("sim takes TRACE FORMAT POLICIES SIZES; see 'weir sim --help'");
  }
  simulate(&request);
}
