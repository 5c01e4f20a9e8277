/* Replaying a trace over budgets, splits, policies and their parameters, on all cores. */
#ifndef WEIR_TUNING_SWEEP_H
#define WEIR_TUNING_SWEEP_H

#include "cli/support/flags.h"
#include "tuning/tune/replay.h"

typedef enum trial_group {
  GROUP_POLICY, /* The first of these is Weir with nothing set. */
  GROUP_SPLIT,
  GROUP_BUDGET,
  GROUP_ASKED
} trial_group_t;

typedef struct option_trial {
  trial_group_t group;
  char *label;  /* The options that differ from the defaults, besides the budget. */
  char *string; /* All that a user would set. */
  weir_options_t options;
  replay_t *replay;
  prediction_t prediction;
} option_trial_t;

typedef struct sweep {
  const survey_t *survey;
  uint64_t budget_bytes;
  option_trial_t *trials;
  size_t count;
} sweep_t;

/* Lists the trials at `budget_bytes`, and one for each option string in `asked`, which may be NULL.
 */
sweep_t sweep_create(const survey_t *survey, uint64_t budget_bytes, const word_list_t *asked);
void sweep_run(sweep_t *sweep);
void sweep_destroy(sweep_t *sweep);

const option_trial_t *sweep_cheapest(const sweep_t *sweep, trial_group_t group);

/* The budget past which more memory saves much less. */
const option_trial_t *sweep_knee(const sweep_t *sweep);

#endif
