/* What a decision log shows of the controller's conduct, and whether the model still decides so. */
#ifndef WEIR_TUNING_AUDIT_H
#define WEIR_TUNING_AUDIT_H

#include "controller/options/options.h"
#include "tuning/input/log_file.h"

enum { ERROR_BINS = 401 }; /* Of half a percent each. */

typedef struct audit {
  weir_options_t options;
  double windows, first_seconds, seconds, gets, hit_dc, miss_lm;
  double cost_ns, cost_init_ns; /* Over the windows that have both. */
  double moves, back_offs, reversals, lost_windows, mismatches;
  double replayed, differing, first_differing_window;
  double bursts, longest_burst_gets, longest_burst_seconds, first_burst_gets, first_burst_seconds;
  double errors[ERROR_BINS], error_count;

  /* Between windows. */
  weir_ratio_t ratio;
  bool ratio_known;
  double last_window, last_move_window, burst_gets, burst_seconds;
  double last_change[WEIR_PARTITIONS]; /* Of the shares, in this burst. */
} audit_t;

/* Options that this release cannot read are an error of the log's source. */
void audit_start(audit_t *audit, const log_file_t *log);
void audit_window(audit_t *audit, const json_t *window);

/* Of the relative error of the predicted cost. NaN if there were no predictions. */
double audit_error_quantile(const audit_t *audit, double quantile);

/* Passes each piece of advice, a sentence, to `say`. */
void audit_advise(const audit_t *audit, void (*say)(void *context, const char *advice),
                  void *context);

#endif
