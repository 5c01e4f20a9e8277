#include "bench/compare_command.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>

#include "bench/compare/candidates.h"
#include "bench/compare/cases.h"
#include "bench/compare/compare.h"
#include "bench/compare/fixture.h"
#include "bench/compare/match.h"
#include "bench/compare/report.h"
#include "bench/compare/screening.h"
#include "bench/stores/folder.h"
#include "bench/stores/rocksdb_peer.h"

enum {
  JSON_VERSION = 1,
  REFERENCE_ROWS = 4000000,
  QUICK_ROWS = 1000000,
  MAX_CASES = 2 * MAX_WORDS
};

/* At the reference size. The budgets scale with the rows unless --budget is given. */
static const struct {
  const char *name;
  int64_t budget_bytes;
  const char *workloads, *quick_workloads;
} REGIMES[] = {
    {"storage", 16 << 20, "zipf,hot,range,uniform,phases,ycsba,ycsbb,ycsbc,ycsbd,ycsbe,ycsbf",
     "zipf,hot,uniform"},
    {"warm", 32 << 20, "zipf,hot,uniform,readmissing,fillrandom", "zipf,hot,uniform"}};

static const char EXAMPLES[] =
    "  weir compare --quick\n"
    "  weir compare --regime=storage --workloads=zipf,hot --budget=64M --json=results.json\n";

typedef struct request {
  const char *regime, *workloads, *contenders, *json;
  int64_t rows, budget_bytes, value_bytes, max_value_bytes;
  bool quick;
} request_t;

static void parse_flags(int argc, char **argv, suite_t *suite, request_t *request) {
  const flag_t flags[] = {
      {"quick", "0|1", FLAG_SWITCH, &request->quick,
       "A quarter of the data and six cases: a few minutes", 0, 0},
      {"dir", "PATH", FLAG_TEXT, &suite->folder,
       "Where data sets are built and kept (default: under $TMPDIR)", 0, 0},
      {"json", "FILE", FLAG_TEXT, &request->json, "Also write the results to this file", 0, 0},
      {"regime", "storage|warm", FLAG_TEXT, &request->regime,
       "Direct I/O, or everything in the page cache (default: both)", 0, 0},
      {"workloads", "NAME,...", FLAG_TEXT, &request->workloads,
       "Workloads of weir bench (default: the whole suite)", 0, 0},
      {"contenders", "NAME,...", FLAG_TEXT, &request->contenders, "Whom Weir runs against", 0, 0},
      {"weir", "OPTIONS", FLAG_LIST, &suite->extras,
       "Also run Weir with these options; may be repeated", 0, 0},
      {"budget", "SIZE", FLAG_SIZE, &request->budget_bytes,
       "The budget of each contender (default: 16M storage, 32M warm, per 4M rows)", 1 << 18, 1e13},
      {"num", "COUNT", FLAG_INTEGER, &request->rows, "Rows (default 4000000)", 1000, 1e12},
      {"value_size", "SIZE", FLAG_SIZE, &request->value_bytes, "Bytes per value", 0, 1 << 24},
      {"max_value_size", "SIZE", FLAG_SIZE, &request->max_value_bytes,
       "Mix sizes, log-uniformly from value_size up to this", 0, 1 << 24},
      {"compression", "0|1", FLAG_SWITCH, &suite->store.compression, "Compress blocks with Snappy",
       0, 0},
      {"bloom_bits", "COUNT", FLAG_INTEGER, &suite->store.bloom_bits,
       "Bloom filter bits per key; 0 for none", 0, 1000},
      {"uncompacted", "0|1", FLAG_SWITCH, &suite->uncompacted,
       "Write the rows in random order and do not compact", 0, 0},
      {"threads", "COUNT", FLAG_INTEGER, &suite->threads, "Client threads", 1, 256},
      {"repetitions", "COUNT", FLAG_INTEGER, &suite->repetitions,
       "Timed slices for each contender (default 9; 5 with --quick)", 3, MAX_SLICES},
      {"effort", "FACTOR", FLAG_NUMBER, &suite->effort, "Scales the operations in a slice", 1e-4,
       1000},
      {"warm_up", "FACTOR", FLAG_NUMBER, &suite->warm_up,
       "Scales the operations that warm a contender up", 0.01, 1000},
      {"sweep", "0|1", FLAG_SWITCH, &suite->show_sweep, "Print every setting that was screened", 0,
       0},
      {"rescreen", "0|1", FLAG_SWITCH, &suite->rescreen,
       "Screen again instead of using the scores kept in --dir", 0, 0},
      {.name = NULL}};
  flags_parse(&(command_line_t){"Usage: weir compare [FLAGS]\n\nMeasures Weir against tuned "
                                "LevelDB, RocksDB and static splits, at equal memory.",
                                flags, NULL, NULL, EXAMPLES},
              argc, argv);
}

static void choose_families(suite_t *suite, const char *list) {
  word_list_t names;
  char *storage = split_words(list, &names);
  for (size_t i = 0; i < names.count; i++) {
    family_t family = 0;
    while (family < FAMILY_EXTRA && strcmp(family_name(family), names.words[i]) != 0) family++;
    if (family == FAMILY_EXTRA) {
      die("--contenders: unknown family '%s': expected stock, rocksdb, static or static-skip",
          names.words[i]);
    }
    suite->families[family] = true;
  }
  free(storage);
  if (suite->families[FAMILY_ROCKSDB] && !rocksdb_peer_available()) {
    warn_user("leaving out RocksDB: this build has none (Debian: librocksdb-dev)");
    suite->families[FAMILY_ROCKSDB] = false;
  }
  for (size_t i = 0; i < suite->extras.count; i++) {
    if (strlen(suite->extras.words[i]) >= LABEL_BYTES)
      die("--weir: at most %d bytes of options", LABEL_BYTES - 1);
    char *options = format_string("io=pread,%s", suite->extras.words[i]); /* Each regime sets io. */
    weir_destroy(store_create_weir(options));
    free(options);
  }
}

static json_t *run_case(const match_case_t *match_case) {
  const suite_t *suite = match_case->suite;
  const fixture_facts_t facts = fixture_measure(match_case);
  lineup_t finalists = {0};
  json_t *sweep = json_array();
  (void)lineup_add(&finalists, match_case, FAMILY_WEIR);
  for (family_t family = FAMILY_STOCK; family < FAMILY_EXTRA; family++) {
    if (suite->families[family]) screen_family(match_case, &facts, family, &finalists, sweep);
  }
  for (size_t i = 0; i < suite->extras.count; i++) {
    (void)snprintf(lineup_add(&finalists, match_case, FAMILY_EXTRA)->label, LABEL_BYTES, "%s",
                   suite->extras.words[i]);
  }
  entrant_t *entrants = allocate(finalists.count, sizeof *entrants);
  play_match(match_case, &finalists, entrants);
  json_t *result = report_case(match_case, entrants, finalists.count, sweep);
  free(entrants);
  return result;
}

/* The names point into `storage`, which has an element per regime. */
static size_t list_cases(const suite_t *suite, const request_t *request, match_case_t *cases,
                         char **storage) {
  size_t count = 0;
  for (size_t i = 0; i < COUNT_OF(REGIMES); i++) {
    if (request->regime != NULL && strcmp(request->regime, REGIMES[i].name) != 0) continue;
    const char *usual = request->quick ? REGIMES[i].quick_workloads : REGIMES[i].workloads;
    const int64_t scaled_bytes =
        (int64_t)((double)REGIMES[i].budget_bytes * (double)request->rows / REFERENCE_ROWS);
    const int64_t budget_bytes = request->budget_bytes > 0 ? request->budget_bytes
                                 : scaled_bytes > 1 << 20  ? scaled_bytes
                                                           : 1 << 20;
    word_list_t names;
    storage[i] = split_words(request->workloads != NULL ? request->workloads : usual, &names);
    for (size_t j = 0; j < names.count; j++)
      cases[count++] = case_named(suite, names.words[j], i == 0, budget_bytes);
  }
  if (count == 0) die("nothing to run: --regime is storage or warm, and --workloads needs a name");
  return count;
}

/* The lock lasts as long as the process. */
static void claim_folder(const char *path) {
  folder_create(path);
  const int descriptor = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0 || flock(descriptor, LOCK_EX | LOCK_NB) != 0)
    die("'%s' is in use by another weir compare", path);
}

static void write_json(const suite_t *suite, json_t *results, FILE *file) {
  json_t *document =
      json_pack("{ss si ss sI sI sI sb sI sb sI sO}", "format", "weir-compare", "version",
                JSON_VERSION, "weir", weir_version(), "rows", (json_int_t)suite->rows.count,
                "value_size", (json_int_t)suite->rows.value_bytes, "max_value_size",
                (json_int_t)suite->rows.max_value_bytes, "compression", suite->store.compression,
                "bloom_bits", (json_int_t)suite->store.bloom_bits, "uncompacted",
                suite->uncompacted, "threads", (json_int_t)suite->threads, "cases", results);
  (void)json_dumpf(document, file, JSON_INDENT(1) | JSON_REAL_PRECISION(9));
  (void)fputc('\n', file);
  json_decref(document);
}

void compare_command(int argc, char **argv) {
  suite_t suite = {.store = {.compression = true, .bloom_bits = 10, .cache_bytes = -1},
                   .threads = 1,
                   .effort = 1,
                   .warm_up = 1};
  request_t request = {.contenders = "stock,rocksdb,static,static-skip", .value_bytes = 232};
  parse_flags(argc, argv, &suite, &request);
  if (request.rows == 0) request.rows = request.quick ? QUICK_ROWS : REFERENCE_ROWS;
  if (suite.repetitions == 0) suite.repetitions = request.quick ? 5 : 9;
  if (request.quick) suite.effort /= 2;
  suite.rows = (rows_config_t){DATA_PLAIN,
                               (uint64_t)request.rows,
                               0,
                               (size_t)request.value_bytes,
                               (size_t)request.max_value_bytes,
                               0.5,
                               true};
  choose_families(&suite, request.contenders);
  char *default_folder = folder_default("weir-compare"), *storage[COUNT_OF(REGIMES)] = {NULL};
  if (suite.folder == NULL) suite.folder = default_folder;
  if (*suite.folder == '\0') die("--dir needs a folder");
  match_case_t *cases = allocate(MAX_CASES, sizeof *cases);
  const size_t count = list_cases(&suite, &request, cases, storage);
  claim_folder(suite.folder);
  FILE *json = request.json != NULL ? create_file(request.json) : NULL;

  json_t *results = json_array();
  for (size_t i = 0; i < count; i++) json_array_append_new(results, run_case(&cases[i]));
  report_summary(results);
  if (json != NULL) {
    write_json(&suite, results, json);
    finish_file(json, request.json);
  }
  printf("\nThe data sets stay in %s for the next run.\n", suite.folder);
  json_decref(results);
  for (size_t i = 0; i < COUNT_OF(storage); i++) free(storage[i]);
  free(cases);
  free(default_folder);
}
