/* `policy=marginal`: proposes the split with the lowest predicted cost, then judges whether the
 * gain is worth a move. The log records each proposal, so the judgement can be replayed. */
#ifndef WEIR_MODEL_MARGINAL_H
#define WEIR_MODEL_MARGINAL_H

#include "model/forecast.h"

/* Times are per window. */
typedef struct weir_proposal {
  weir_split_t split;
  double present_ns;      /* The predicted cost of staying. */
  double gain_ns;         /* What the proposed split saves. */
  double noise_ns;        /* The standard error of the gain. */
  double refill_ns;       /* Once only: reloading what the move evicts, should it prove wrong. */
  double forgone_windows; /* See weir_marginal_forgone(). NaN if it is not known. */
  bool blocks_unused;     /* The proposal frees a block cache that LevelDB never fills. */
} weir_proposal_t;

typedef struct weir_marginal_config {
  double min_gain; /* As a part of the present cost. */
} weir_marginal_config_t;

/* `used_bytes` is what each partition holds now. */
weir_proposal_t weir_marginal_propose(const weir_outlook_t *outlook, weir_split_t best,
                                      const double used_bytes[WEIR_PARTITIONS],
                                      weir_freedom_t freedom);

/* What staying has cost since the last move, beyond `min_gain`, as a multiple of a window's cost.
 * Adds one window to `so_far`. */
double weir_marginal_forgone(const weir_marginal_config_t *config, const weir_proposal_t *proposal,
                             double so_far);

/* `steady_windows` counts from the last change of workload. */
weir_verdict_t weir_marginal_judge(const weir_marginal_config_t *config,
                                   const weir_proposal_t *proposal, weir_split_t split,
                                   double steady_windows);

#endif
