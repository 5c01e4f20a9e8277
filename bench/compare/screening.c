/* Ranking a family's candidates without waiting for the device.
 *
 * Each runs the workload through the page cache, and is charged its CPU time plus the measured
 * direct time of the reads that it made. Scores are kept beside the data sets. */
#include "bench/compare/screening.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bench/compare/candidates.h"
#include "bench/compare/cases.h"
#include "bench/compare/trial.h"

enum { AT_ONCE = 2, SCREENING_SLICES = 3, SCORES_VERSION = 2 };

/* A peer is out if it measures more than this, which is a little over what Weir does. The best few
 * that are out get a second try, with their caches cut by the excess. */
static const double MEMORY_FACTOR = 1.06, MEMORY_SLACK_BYTES = 256 << 10;
enum { SECOND_TRIES = 4 };

static char *scores_path(const match_case_t *match_case, family_t family) {
  const suite_t *suite = match_case->suite;
  char *name = fixture_name(suite, &suite->store);
  char *path =
      format_string("%s/%s.%s-%s-%" PRId64 "-t%" PRId64 "-%s.v%d.json", suite->folder, name,
                    regime_name(match_case->regime), match_case->name, match_case->budget_bytes,
                    suite->threads, family_name(family), SCORES_VERSION);
  free(name);
  return path;
}

static void run_group(const match_case_t *match_case, const contender_t *const *group, size_t count,
                      json_t *known) {
  trial_t trials[AT_ONCE];
  for (size_t i = 0; i < count; i++) trials[i] = trial_start(match_case, group[i], true, i);
  for (size_t i = 0; i < count; i++)
    trial_begin(&trials[i], warm_operations_of(match_case, group[i]), false);
  for (size_t i = 0; i < count; i++) (void)trial_end(&trials[i]);
  /* Reads repeat from run to run, so the storage regime needs only a sample of them. */
  const uint64_t operations =
      match_case->slice_operations * (match_case->regime == REGIME_STORAGE ? SCREENING_SLICES : 1);
  for (size_t i = 0; i < count; i++) trial_begin(&trials[i], operations, true);
  for (size_t i = 0; i < count; i++) {
    const slice_t slice = trial_end(&trials[i]);
    const double share = 1 / (double)operations;
    json_object_set_new(
        known, group[i]->label,
        json_pack("[ffff]", (double)slice.cpu_ns * share, (double)slice.read_calls * share,
                  (double)slice.read_bytes * share, slice.memory_bytes));
    trial_stop(&trials[i]);
  }
}

/* Under writes, memtables and compactions hide what the caches take, so the nominal sizes stand. */
static double excess_bytes(const match_case_t *match_case, const contender_t *contender,
                           double memory_bytes) {
  if (runs_weir(contender) || workload_writes(&match_case->workload)) return 0;
  return fmax(memory_bytes - MEMORY_FACTOR * (double)match_case->budget_bytes - MEMORY_SLACK_BYTES,
              0);
}

/* Adds `weight` times the scores of the candidates from `first` on. */
static void add_scores(const match_case_t *match_case, const fixture_facts_t *facts,
                       const lineup_t *lineup, size_t first, double weight, score_t *scores) {
  char *path = scores_path(match_case, lineup->contenders[0].family);
  /* A path says nothing of what is in a user's trace or database. */
  const bool kept = !match_case->suite->rescreen && match_case->workload.trace == NULL &&
                    match_case->suite->own_rows == 0;
  json_t *known = json_load_file(path, 0, NULL);
  if (!json_is_object(known) || (!kept && first == 0)) {
    json_decref(known);
    known = json_object();
  }
  const contender_t *group[AT_ONCE];
  size_t waiting = 0;
  for (size_t i = first; i < lineup->count; i++) {
    if (json_array_size(json_object_get(known, lineup->contenders[i].label)) != 4)
      group[waiting++] = &lineup->contenders[i];
    if (waiting == AT_ONCE || (waiting > 0 && i + 1 == lineup->count)) {
      run_group(match_case, group, waiting, known);
      waiting = 0;
    }
  }
  for (size_t i = first; i < lineup->count; i++) {
    double cpu_ns = 0, reads = 0, bytes = 0, memory_bytes = 0;
    (void)json_unpack(json_object_get(known, lineup->contenders[i].label), "[FFFF]", &cpu_ns,
                      &reads, &bytes, &memory_bytes);
    scores[i].cost_ns += weight * (cpu_ns + reads * facts->read_ns + bytes * facts->read_byte_ns);
    scores[i].reads += weight * reads;
    scores[i].memory_bytes = fmax(scores[i].memory_bytes, memory_bytes);
    scores[i].excess_bytes =
        excess_bytes(match_case, &lineup->contenders[i], scores[i].memory_bytes);
  }
  if (json_dump_file(known, path, 0) != 0) die("cannot write '%s'", path);
  json_decref(known);
  free(path);
}

static void score_from(const match_case_t *match_case, const fixture_facts_t *facts,
                       const lineup_t *lineup, size_t first, score_t *scores) {
  if (!case_is(match_case, "phases")) {
    add_scores(match_case, facts, lineup, first, 1, scores);
    return;
  }
  static const char *const parts[] = {"hot", "uniform"};
  for (size_t i = 0; i < COUNT_OF(parts); i++) {
    const match_case_t part =
        case_named(match_case->suite, parts[i], match_case->regime, match_case->budget_bytes);
    add_scores(&part, facts, lineup, first, 0.5, scores);
  }
}

/* The cheapest within the memory, or the smallest if none is. */
static size_t best_of(const score_t *scores, size_t count) {
  size_t best = 0;
  for (size_t i = 1; i < count; i++) {
    const bool over = scores[i].excess_bytes > 0, best_over = scores[best].excess_bytes > 0;
    const bool better = over != best_over ? best_over
                        : over            ? scores[i].memory_bytes < scores[best].memory_bytes
                                          : scores[i].cost_ns < scores[best].cost_ns;
    if (better) best = i;
  }
  return best;
}

static void add_second_tries(const score_t *scores, size_t count, lineup_t *lineup) {
  for (size_t i = 0; i < count; i++) {
    size_t better = 0;
    for (size_t j = 0; j < count; j++) better += scores[j].cost_ns < scores[i].cost_ns;
    if (better < SECOND_TRIES && scores[i].excess_bytes > 0)
      add_trimmed(lineup, i, scores[i].excess_bytes);
  }
}

void screen_family(const match_case_t *match_case, const fixture_facts_t *facts, family_t family,
                   lineup_t *finalists, json_t *sweep) {
  lineup_t lineup = {0};
  score_t scores[MAX_CONTENDERS] = {{0}};
  list_candidates(match_case, facts, family, &lineup);
  /* CPU time alone is a noisy guide, so in the warm regime the runners-up go on too. */
  const size_t places = match_case->regime == REGIME_STORAGE ? 1 : family == FAMILY_STOCK ? 3 : 2;
  if (lineup.count <= places) {
    for (size_t i = 0; i < lineup.count; i++)
      *lineup_add(finalists, match_case, family) = lineup.contenders[i];
    return;
  }
  score_from(match_case, facts, &lineup, 0, scores);
  const size_t coarse = lineup.count;
  refine_candidates(match_case, lineup.contenders[best_of(scores, coarse)], &lineup);
  add_second_tries(scores, coarse, &lineup);
  if (lineup.count > coarse) score_from(match_case, facts, &lineup, coarse, scores);
  for (size_t i = 0; i < lineup.count; i++) {
    json_array_append_new(
        sweep, json_pack("{ss ss sf sf sf sb}", "family", family_name(family), "setting",
                         lineup.contenders[i].label, "estimated_us", scores[i].cost_ns / 1000,
                         "reads_per_op", scores[i].reads, "memory_bytes", scores[i].memory_bytes,
                         "over_budget", scores[i].excess_bytes > 0));
  }
  for (size_t place = 0; place < places; place++) {
    const size_t best = best_of(scores, lineup.count);
    if (place > 0 && (isinf(scores[best].cost_ns) || scores[best].excess_bytes > 0)) break;
    *lineup_add(finalists, match_case, family) = lineup.contenders[best];
    scores[best].cost_ns = INFINITY;
  }
}
