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

void play_match(const match_case_t *match_case, const lineup_t *finalists, entrant_t *entrants) {
  trial_t trials[MAX_CONTENDERS];
  const size_t count = finalists->count;
  warm_up(match_case, finalists, trials);
  for (size_t i = 0; i < count; i++)
    entrants[i] = (entrant_t){.contender = finalists->contenders[i]};
  for (size_t round = 0; round < match_case->slices; round++) {
    for (size_t turn = 0; turn < count; turn++) {
      const size_t i =
          (turn + round) % count; /* Nobody always follows the same neighbour's start. */
      trial_begin(&trials[i], match_case->slice_operations, true);
      const slice_t slice = trial_end(&trials[i]);
      entrants[i].seconds[round] = (double)slice.time_ns / 1e9;
      add_slice(&entrants[i].total, &slice);
    }
  }
  for (size_t i = 0; i < count; i++) trial_stop(&trials[i]);
}
