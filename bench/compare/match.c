#include "bench/compare/match.h"

#include <math.h>
#include <string.h>

#include "bench/compare/cases.h"
#include "bench/compare/trial.h"

/* Weir prices its misses as it warms up, so it does that alone. The others do it in pairs. */
static void warm_up(const match_case_t *match_case, const lineup_t *finalists, trial_t *trials) {
  const trial_t *running = NULL;
  for (size_t i = 0; i < finalists->count; i++) {
    const contender_t *contender = &finalists->contenders[i];
    const bool alone = contender->family == FAMILY_WEIR || contender->family == FAMILY_EXTRA;
    if (running != NULL && alone) {
      (void)trial_end(running);
      running = NULL;
    }
    trials[i] = trial_start(match_case, contender, false, i);
    trial_begin(&trials[i], warm_operations_of(match_case, contender), false);
    if (running == NULL && !alone) {
      running = &trials[i];
      continue;
    }
    (void)trial_end(&trials[i]);
    if (running != NULL) (void)trial_end(running);
    running = NULL;
  }
  if (running != NULL) (void)trial_end(running);
}

static void add_slice(slice_t *total, const slice_t *slice) {
  const slice_t before = *total;
  *total = *slice;
  total->operations += before.operations;
  total->time_ns += before.time_ns;
  total->cpu_ns += before.cpu_ns;
  total->read_calls += before.read_calls;
  total->read_bytes += before.read_bytes;
  total->resizes += before.resizes;
  total->controller_ns += before.controller_ns;
  total->memory_bytes = fmax(total->memory_bytes, before.memory_bytes);
  histogram_merge(&total->latency, &before.latency);
}

static void play_slice(const match_case_t *match_case, const trial_t *trial, size_t round,
                       entrant_t *entrant) {
  trial_begin(trial, match_case->slice_operations, true);
  const slice_t slice = trial_end(trial);
  entrant->seconds[round] = (double)slice.time_ns / 1e9;
  add_slice(&entrant->total, &slice);
}

/* The counts are to have the compactions that the measured writes cause, and no others. */
static void start_counting(const match_case_t *match_case, const trial_t *trial) {
  if (workload_writes(&match_case->workload)) (void)trial_settle(trial, false);
}

static void finish(const match_case_t *match_case, trial_t *trial, entrant_t *entrant) {
  if (workload_writes(&match_case->workload)) entrant->total.io = trial_settle(trial, true);
  trial_stop(trial);
}

static void play_alone(const match_case_t *match_case, entrant_t *entrant) {
  trial_t trial = trial_start(match_case, &entrant->contender, false, 0);
  trial_begin(&trial, warm_operations_of(match_case, &entrant->contender), false);
  (void)trial_end(&trial);
  start_counting(match_case, &trial);
  for (size_t round = 0; round < match_case->slices; round++)
    play_slice(match_case, &trial, round, entrant);
  finish(match_case, &trial, entrant);
}

static void play_in_turns(const match_case_t *match_case, const lineup_t *finalists,
                          entrant_t *entrants) {
  trial_t trials[MAX_CONTENDERS];
  const size_t count = finalists->count;
  warm_up(match_case, finalists, trials);
  for (size_t i = 0; i < count; i++) start_counting(match_case, &trials[i]);
  for (size_t round = 0; round < match_case->slices; round++) {
    for (size_t turn = 0; turn < count; turn++) {
      const size_t i =
          (turn + round) % count; /* Nobody always follows the same neighbour's start. */
      play_slice(match_case, &trials[i], round, &entrants[i]);
    }
  }
  for (size_t i = 0; i < count; i++) finish(match_case, &trials[i], &entrants[i]);
}

void play_match(const match_case_t *match_case, const lineup_t *finalists, entrant_t *entrants) {
  for (size_t i = 0; i < finalists->count; i++) {
    entrants[i] = (entrant_t){.contender = finalists->contenders[i]};
    if (match_case->regime == REGIME_PAGED) play_alone(match_case, &entrants[i]);
  }
  if (match_case->regime != REGIME_PAGED) play_in_turns(match_case, finalists, entrants);
}
