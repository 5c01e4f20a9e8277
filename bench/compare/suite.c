#include "bench/compare/suite.h"

#include <stdlib.h>

#include "bench/compare/candidates.h"
#include "bench/compare/fixture.h"
#include "bench/compare/match.h"
#include "bench/compare/report.h"
#include "bench/compare/screening.h"
#include "bench/compare/verdict.h"
#include "bench/stores/folder.h"

enum { JSON_VERSION = 1 };

static double data_bytes(const suite_t *suite) {
  char *path = fixture_path(suite, &suite->store);
  const double bytes = (double)folder_table_bytes(path);
  free(path);
  return bytes;
}

static void add_peers(const match_case_t *match_case, lineup_t *finalists, json_t *sweep) {
  const suite_t *suite = match_case->suite;
  const bool paged = match_case->regime == REGIME_PAGED;
  const fixture_facts_t facts = paged ? (fixture_facts_t){0} : fixture_measure(match_case);
  for (family_t family = FAMILY_STOCK; family < FAMILY_EXTRA; family++) {
    if (!suite->families[family]) continue;
    if (paged) {
      list_paged(match_case, data_bytes(suite), family, finalists);
    } else if (family != FAMILY_STOCK_RANDOM) {
      screen_family(match_case, &facts, family, finalists, sweep);
    }
  }
}

static json_t *run_case(const match_case_t *match_case) {
  const suite_t *suite = match_case->suite;
  lineup_t finalists = {0};
  json_t *sweep = json_array();
  (void)lineup_add(&finalists, match_case, FAMILY_WEIR);
  add_peers(match_case, &finalists, sweep);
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

static void write_json(const suite_t *suite, json_t *results, FILE *file) {
  json_t *document =
      json_pack("{ss si ss sI sI sI sb sI sb sI sO}", "format", "weir-compare", "version",
                JSON_VERSION, "weir", weir_version(), "rows", (json_int_t)suite->rows.count,
                "value_size", (json_int_t)suite->rows.value_bytes, "max_value_size",
                (json_int_t)suite->rows.max_value_bytes, "compression", suite->store.compression,
                "bloom_bits", (json_int_t)suite->store.bloom_bits, "uncompacted",
                suite->uncompacted, "threads", (json_int_t)suite->threads, "cases", results);
  const char *data = suite->own_rows > 0 ? "own" : data_set_of(suite->rows.kind)->name;
  json_object_set_new(document, "data", json_string(data));
  json_object_set_new(document, "data_bytes", json_real(data_bytes(suite)));
  json_object_set_new(document, "available_bytes", json_real(suite->available_bytes));
  (void)json_dumpf(document, file, JSON_INDENT(1) | JSON_REAL_PRECISION(9));
  (void)fputc('\n', file);
  json_decref(document);
}

static void describe_memory(const suite_t *suite) {
  const double bytes = data_bytes(suite);
  printf("The tables take %.1f MiB, and %.1f MiB of memory is available.\n", bytes / MEBIBYTE,
         suite->available_bytes / MEBIBYTE);
  if (bytes > suite->available_bytes) return;
  printf(
      "The data fits in memory, so this measures only a cold start. Run it under a memory "
      "limit.\n");
}

void suite_run(const suite_t *suite, const agenda_t *agenda, FILE *json) {
  if (agenda->regimes[REGIME_PAGED]) describe_memory(suite);
  json_t *results = json_array();
  for (size_t i = 0; i < agenda->count; i++)
    json_array_append_new(results, run_case(&agenda->cases[i]));
  report_summary(results);
  if (suite->own_rows > 0) print_verdict(suite, results);
  if (json != NULL) write_json(suite, results, json);
  json_decref(results);
}

void suite_prepare(const suite_t *suite) {
  store_config_t store = suite->store;
  free(fixture_path(suite, &store));
  store.rocksdb = true;
  if (suite->families[FAMILY_ROCKSDB]) free(fixture_path(suite, &store));
}
