/* `policy=ratio`: the published rule, which steps by Δ in the direction that p gives.
 *
 *   start ──▶ baseline ──▶ warming ──▶ adapting
 *                ▲  no data cache;        │ cost ≥ cost_init
 *                └─ measures cost_init ◀──┘                                                    */
#ifndef WEIR_MODEL_RATIO_H
#define WEIR_MODEL_RATIO_H

#include "model/split.h"
#include "model/window.h"

typedef struct weir_ratio_config {
  double step_share;       /* The unit of the published step. */
  double least_step_share; /* The published step is 0 from an empty partition. */
  uint32_t warm_windows;   /* How long a new data cache goes unjudged. */
  bool reversed;           /* p > 1 grows the data cache instead of shrinking it. */
} weir_ratio_config_t;

typedef enum weir_ratio_phase {
  WEIR_RATIO_START,
  WEIR_RATIO_BASELINE,
  WEIR_RATIO_WARMING,
  WEIR_RATIO_ADAPTING
} weir_ratio_phase_t;

/* All zeros is the state at the start. */
typedef struct weir_ratio {
  weir_ratio_phase_t phase;
  uint32_t windows;    /* Spent in this phase. */
  uint32_t back_offs;  /* In a row; each doubles the next baseline. */
  double resume_share; /* The data share to try after the baseline. */
  double baseline_ns, baseline_gets;
} weir_ratio_t;

/* `settled` is false for a window that began before the split last changed. */
weir_verdict_t weir_ratio_decide(weir_ratio_t *state, const weir_ratio_config_t *config,
                                 const weir_measures_t *measures, weir_split_t split, bool settled);

/* cost_init for a window of `gets`. NaN until it has been measured. */
double weir_ratio_cost_init_ns(const weir_ratio_t *state, double gets);

#endif
