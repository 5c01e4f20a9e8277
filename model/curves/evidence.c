#include "model/curves/evidence.h"

#include <math.h>

static const double BATCH_SAMPLES = 48, BRIEF_SAMPLES = 512, LASTING_SAMPLES = 32768;

/* Standard errors. Every batch tests a dozen points twice, so the bar is high. */
static const double CHANGE_SIGMAS = 4;

void weir_counts_blend(weir_counts_t *counts, double keep, const weir_counts_t *more) {
  counts->expected = counts->expected * keep + more->expected;
  counts->weights = counts->weights * keep + more->weights;
  counts->memtable_weights = counts->memtable_weights * (float)keep + more->memtable_weights;
  counts->squared_weights = counts->squared_weights * keep + more->squared_weights;
  for (int i = 0; i < WEIR_POINTS; i++) {
    counts->misses[i] = counts->misses[i] * keep + more->misses[i];
    counts->memtable_misses[i] =
        counts->memtable_misses[i] * (float)keep + more->memtable_misses[i];
  }
}

double weir_counts_grain(const weir_counts_t *counts) {
  return counts->squared_weights > 0 ? counts->squared_weights / counts->weights : 1;
}

static bool strays(const weir_counts_t *recent, const weir_counts_t *lasting, double grain) {
  if (lasting->expected <= 0) return false;
  for (int i = 0; i < WEIR_POINTS_IN_BUDGET; i++) {
    const double usual = lasting->misses[i] / lasting->expected * recent->expected;
    const double seen = recent->misses[i];
    if (fabs(seen - usual) > CHANGE_SIGMAS * sqrt(((seen + usual) / 2 + grain) * grain))
      return true;
  }
  return false;
}

bool weir_evidence_age(weir_evidence_t *evidence) {
  if (evidence->batch.expected < BATCH_SAMPLES * weir_counts_grain(&evidence->batch)) return false;
  const weir_counts_t batch = evidence->batch;
  const double grain = fmax(weir_counts_grain(&batch), weir_counts_grain(&evidence->lasting));
  evidence->batch = (weir_counts_t){0};
  if (strays(&batch, &evidence->lasting, grain)) {
    evidence->brief = evidence->lasting = batch;
    return true;
  }
  weir_counts_blend(&evidence->brief, exp(-batch.expected / grain / BRIEF_SAMPLES), &batch);
  if (strays(&evidence->brief, &evidence->lasting, grain)) {
    evidence->lasting = evidence->brief;
    return true;
  }
  /* Memory grows at a third of the pace of time, so a cache's warm-up soon leaves the average. */
  const double held = evidence->lasting.expected;
  const double wanted = fmin(held + batch.expected / 3, LASTING_SAMPLES * grain);
  const double keep = held > 0 ? fmax(wanted - batch.expected, 0) / held : 0;
  weir_counts_blend(&evidence->lasting, keep, &batch);
  return false;
}

weir_counts_t weir_evidence_total(const weir_evidence_t *evidence) {
  weir_counts_t total = evidence->lasting;
  weir_counts_blend(&total, 1, &evidence->batch);
  return total;
}
