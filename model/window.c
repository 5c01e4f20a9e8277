#include "model/window.h"

#include <math.h>
#include <string.h>

void weir_window_add(weir_window_t *sum, const weir_window_t *part) {
  uint64_t words[WEIR_WINDOW_WORDS], more[WEIR_WINDOW_WORDS];
  memcpy(words, sum, sizeof words);
  memcpy(more, part, sizeof more);
  for (int i = 0; i < WEIR_WINDOW_WORDS; i++) words[i] += more[i];
  memcpy(sum, words, sizeof words);
}

uint64_t weir_window_gets(const weir_window_t *window) {
  return window->gets[WEIR_HIT_DC].count + window->gets[WEIR_HIT_LM].count +
         window->gets[WEIR_MISS_LM].count;
}

weir_lookups_t weir_window_lookups(const weir_window_t *window, weir_partition_t partition) {
  if (partition == WEIR_DATA)
    return (weir_lookups_t){window->gets[WEIR_HIT_DC].count, window->probes.count};
  const weir_traffic_t *traffic = window->traffic[partition];
  return (weir_lookups_t){traffic[WEIR_FROM_GET].hits + traffic[WEIR_FROM_SCAN].hits,
                          traffic[WEIR_FROM_GET].misses + traffic[WEIR_FROM_SCAN].misses};
}

double weir_mean_ns(const weir_timed_t *timed, double otherwise) {
  if (timed->timed == 0) return otherwise;
  /* Rounded to what the log prints, so that a replay starts from the same numbers. */
  return round((double)timed->timed_ns / (double)timed->timed * 10) / 10;
}

void weir_measures_update(weir_measures_t *measures, const weir_window_t *window) {
  const weir_timed_t *gets = window->gets;
  measures->hit_dc = (double)gets[WEIR_HIT_DC].count;
  measures->hit_lm = (double)gets[WEIR_HIT_LM].count;
  measures->miss_lm = (double)gets[WEIR_MISS_LM].count;
  measures->h_dc_ns = weir_mean_ns(&gets[WEIR_HIT_DC], measures->h_dc_ns);
  measures->h_lm_ns = weir_mean_ns(&gets[WEIR_HIT_LM], measures->h_lm_ns);
  measures->h_lm_miss_ns = weir_mean_ns(&gets[WEIR_MISS_LM], measures->h_lm_miss_ns);
}

double weir_measures_gets(const weir_measures_t *measures) {
  return measures->hit_dc + measures->hit_lm + measures->miss_lm;
}

double weir_cost_ns(const weir_measures_t *measures) {
  return measures->h_dc_ns * measures->hit_dc + measures->h_lm_ns * measures->hit_lm +
         measures->h_lm_miss_ns * measures->miss_lm;
}

static double quotient(double numerator, double denominator) {
  if (denominator > 0) return numerator / denominator;
  return numerator > 0 ? INFINITY : NAN;
}

double weir_p(const weir_measures_t *measures) {
  if (measures->h_lm_ns <= 0) return NAN;
  const double saved_ns = fmax(measures->h_lm_ns - measures->h_dc_ns, 0) * measures->hit_dc;
  const double lost_ns = fmax(measures->h_lm_miss_ns - measures->h_lm_ns, 0) * measures->miss_lm;
  return quotient(saved_ns, lost_ns);
}

double weir_delta(const weir_measures_t *measures) {
  return quotient(measures->hit_dc + measures->hit_lm, 2 * measures->hit_lm);
}

static double total_ns(const weir_timed_t *timed) {
  return weir_mean_ns(timed, 0) * (double)timed->count;
}

static double per_access(const weir_window_t *window, double time_ns) {
  double accesses = 0;
  for (int i = 0; i < WEIR_UNCOSTED; i++) accesses += (double)window->gets[i].count;
  return accesses > 0 ? time_ns / accesses : NAN;
}

double weir_t_dc_ns(const weir_window_t *window) {
  return per_access(window, total_ns(&window->gets[WEIR_HIT_DC]) + total_ns(&window->probes));
}

double weir_t_lm_ns(const weir_window_t *window) {
  /* A get's time includes its failed probe, which belongs to T_DC. */
  double time_ns = 0, gets = 0;
  for (int i = WEIR_HIT_LM; i <= WEIR_UPPER; i++) {
    time_ns += total_ns(&window->gets[i]);
    gets += (double)window->gets[i].count;
  }
  const double probes = fmin(gets, (double)window->probes.count);
  return per_access(window, fmax(time_ns - probes * weir_mean_ns(&window->probes, 0), 0));
}
