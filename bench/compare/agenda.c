#include "bench/compare/agenda.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bench/compare/cases.h"

enum { REFERENCE_ROWS = 4000000 };

static const char REFERENCE_STORAGE[] =
    "zipf,hot,range,uniform,phases,ycsba,ycsbb,ycsbc,ycsbd,ycsbe,ycsbf";
static const char REFERENCE_WARM[] = "zipf,hot,uniform,readmissing,fillrandom";

/* Budgets are for the data set's usual size, and scale with the rows. */
static const struct {
  double budget_mebibytes[REGIMES];
  const char *workloads, *quick_workloads;
} SUITES[] = {[DATA_PLAIN] = {{16, 32, 64}, "zipf,hot,uniform", "zipf,hot,uniform"},
              [DATA_DOCS] = {{88, 64, 64},
                             "skewed,snapshot,clustered,uniform,pages,social,fewputs",
                             "skewed,clustered,pages"},
              [DATA_CHAIN] = {{88, 64, 64}, "spend", "spend"},
              [DATA_SAMPLED] = {{64, 64, 64}, "skewed,clustered,uniform,pages", "skewed,pages"}};

static const char *usual_workloads(const agenda_t *agenda, data_kind_t kind, regime_t regime) {
  if (agenda->has_trace) return "trace";
  if (agenda->quick) return SUITES[kind].quick_workloads;
  if (kind != DATA_PLAIN || regime == REGIME_PAGED) return SUITES[kind].workloads;
  return regime == REGIME_STORAGE ? REFERENCE_STORAGE : REFERENCE_WARM;
}

static void check_workload(const agenda_t *agenda, data_kind_t kind, const char *name) {
  workload_t workload;
  if (!workload_named(name, 1, &workload)) die("unknown workload '%s'", name);
  if (workload.distribution == DRAW_REPLAY)
    die("only weir bench has the workload 'replay'; 'trace' runs a trace on the data set");
  if (workload_needs_trace(&workload) && !agenda->has_trace)
    die("the workload '%s' needs --trace=FILE", name);
  const double *shares = workload.proportions;
  if (kind == DATA_SAMPLED && (shares[OP_INSERT] + shares[OP_SPEND] + shares[OP_READ_MISSING] > 0 ||
                               strcmp(name, "fillrandom") == 0)) {
    die("the workload '%s' makes up keys, so it cannot run on --db", name);
  }
}

void agenda_choose(agenda_t *agenda, data_kind_t kind) {
  size_t count = 0;
  for (regime_t regime = 0; regime < REGIMES; regime++) {
    agenda->regimes[regime] = agenda->regime != NULL
                                  ? strcmp(agenda->regime, regime_name(regime)) == 0
                                  : regime != REGIME_PAGED;
    if (!agenda->regimes[regime]) continue;
    word_list_t *names = &agenda->names[regime];
    agenda->storage[regime] = split_words(
        agenda->workloads != NULL ? agenda->workloads : usual_workloads(agenda, kind, regime),
        names);
    for (size_t i = 0; i < names->count; i++) check_workload(agenda, kind, names->words[i]);
    count += names->count;
  }
  if (count == 0)
    die("nothing to run: --regime is storage, warm or paged, and --workloads needs a name");
}

int64_t agenda_budget_bytes(const agenda_t *agenda, const rows_config_t *rows, regime_t regime) {
  if (agenda->budget_bytes > 0) return agenda->budget_bytes;
  const double scale =
      rows->kind == DATA_SAMPLED ? 1 : (double)rows->count / (double)agenda_usual_rows(rows->kind);
  return (int64_t)(fmax(SUITES[rows->kind].budget_mebibytes[regime] * scale, 1) * MEBIBYTE);
}

uint64_t agenda_usual_rows(data_kind_t kind) {
  return kind == DATA_DOCS || kind == DATA_CHAIN ? data_set_of(kind)->rows : REFERENCE_ROWS;
}

uint64_t agenda_list_cases(agenda_t *agenda, const suite_t *suite) {
  uint64_t most = 0;
  agenda->count = 0;
  for (regime_t regime = 0; regime < REGIMES; regime++) {
    for (size_t i = 0; i < agenda->names[regime].count; i++) {
      match_case_t *added = &agenda->cases[agenda->count++];
      *added = case_named(suite, agenda->names[regime].words[i], regime,
                          agenda_budget_bytes(agenda, &suite->rows, regime));
      if (workload_needs_trace(&added->workload) && added->workload.operations > most)
        most = added->workload.operations;
    }
  }
  return most;
}

void agenda_free(agenda_t *agenda) {
  for (regime_t regime = 0; regime < REGIMES; regime++) free(agenda->storage[regime]);
  free(agenda);
}
