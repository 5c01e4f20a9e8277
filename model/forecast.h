/* Predicts what a window would cost under any split, and finds the cheapest. */
#ifndef WEIR_MODEL_FORECAST_H
#define WEIR_MODEL_FORECAST_H

#include "model/curves/curve.h"
#include "model/prices.h"
#include "model/split.h"

/* All that is known of the workload, and the split under which it was measured. */
typedef struct weir_outlook {
  weir_curve_t curves[WEIR_PARTITIONS];
  weir_prices_t prices;
  weir_mix_t mix;
  weir_split_t split;
  double usable_bytes;
  double held_row_share; /* What the data cache holds, as a part of `usable_bytes`. */
  double steady_windows; /* Since the last move or change of workload. */
} weir_outlook_t;

typedef struct weir_plan {
  double bytes[WEIR_PARTITIONS];
  bool skip_filters;
} weir_plan_t;

/* Per window. */
typedef struct weir_forecast {
  double cost_ns;     /* Of gets, and of the misses of scans. */
  double row_miss_ns; /* The part spent by gets that miss the data cache. */
  double row_misses;
  double misses[WEIR_PARTITIONS][WEIR_SOURCES]; /* Of the partitions behind the data cache. */
} weir_forecast_t;

/* What a search may change. The rest stays as in the outlook's split. */
typedef struct weir_freedom {
  bool adapts[WEIR_PARTITIONS];
  bool filters;
} weir_freedom_t;

weir_plan_t weir_plan_of(const weir_split_t *split, double usable_bytes);

weir_forecast_t weir_forecast(const weir_outlook_t *outlook, const weir_plan_t *plan);

/* The cheapest split of `usable_bytes` on a grid over all of them: cost can have a minimum at each
 * end. Among equals it takes the nearest to the present one, and then passes on most of what
 * metadata does not need. */
weir_split_t weir_best_split(const weir_outlook_t *outlook, double usable_bytes,
                             weir_freedom_t freedom);

/* The standard error of the difference in cost between two plans. */
double weir_forecast_noise_ns(const weir_outlook_t *outlook, const weir_plan_t *from,
                              const weir_plan_t *to);

/* The time that the next byte saves in the data cache over the time it saves in metadata. */
double weir_marginal_p(const weir_outlook_t *outlook);

/* The forecast's cost for a window of `gets` that the data cache served or that reached the last
 * level, which is how the measured cost is counted. */
double weir_forecast_window_ns(const weir_outlook_t *outlook, const weir_forecast_t *forecast,
                               double gets);

#endif
