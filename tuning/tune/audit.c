#include "tuning/tune/audit.h"

#include <math.h>
#include <stdlib.h>

/* Moves with fewer quiet windows between them are one burst, and a reversal within one oscillates.
 */
static const double QUIET_WINDOWS = 20;
static const double SHARE_TOLERANCE = 1e-5, BINS_PER_UNIT = 200;

void audit_start(audit_t *audit, const log_file_t *log) {
  *audit = (audit_t){.last_move_window = -INFINITY};
  char *options = log_file_options(log), *message = NULL;
  if (weir_options_parse(options, &audit->options, &message) != WEIR_OK)
    source_fail(log->lines.source, "line 1: %s", message);
  free(message);
  free(options);
}

static weir_split_t split_in(const json_t *window, const char *data, const char *block,
                             const char *compressed, const char *filters) {
  weir_split_t split = weir_split_of(number_of(window, data), number_of(window, block));
  split.shares[WEIR_COMPRESSED] = fmax(number_of(window, compressed), 0); /* Version 1 has none. */
  split.skip_filters = number_of(window, filters) == 1;
  return split;
}

static weir_verdict_t replay_marginal(const audit_t *audit, const json_t *window,
                                      weir_split_t split) {
  const weir_proposal_t proposal = {split_in(window, "best_data_share", "best_block_share",
                                             "best_compressed_share", "best_skip_filters"),
                                    number_of(window, "stay_ns"),
                                    number_of(window, "gain_ns"),
                                    number_of(window, "noise_ns"),
                                    number_of(window, "refill_ns"),
                                    number_of(window, "blocks_unused") == 1};
  const weir_model_config_t config = weir_options_model(&audit->options);
  return weir_marginal_judge(&config.marginal, &proposal, split,
                             number_of(window, "steady_windows"));
}

/* False if the log lacks what the decision depended on. */
static bool replay(audit_t *audit, const json_t *window, weir_verdict_t *verdict) {
  const weir_model_config_t config = weir_options_model(&audit->options);
  const weir_split_t split = split_in(window, "from_data_share", "from_block_share",
                                      "from_compressed_share", "from_skip_filters");
  const bool settled = number_of(window, "settled") == 1;
  if (isnan(split.shares[WEIR_DATA]) || isnan(split.shares[WEIR_BLOCK])) return false;
  if (config.policy == WEIR_STATIC) {
    *verdict = (weir_verdict_t){WEIR_HOLD, "static", split};
  } else if (config.policy == WEIR_MARGINAL) {
    *verdict = settled ? replay_marginal(audit, window, split)
                       : (weir_verdict_t){WEIR_HOLD, "settling", split};
  } else if (!config.freedom.adapts[WEIR_DATA] || !config.freedom.adapts[WEIR_META]) {
    *verdict = (weir_verdict_t){WEIR_HOLD, "at_limit", split};
  } else {
    const weir_measures_t measures = {
        number_of(window, "hit_dc"),  number_of(window, "hit_lm"),
        number_of(window, "miss_lm"), number_of(window, "h_dc_ns"),
        number_of(window, "h_lm_ns"), number_of(window, "h_lm_miss_ns")};
    *verdict = weir_ratio_decide(&audit->ratio, &config.ratio, &measures, split, settled);
    return audit->ratio_known;
  }
  return true;
}

static double data_share_after(const json_t *window) {
  const double data_bytes = number_of(window, "data_bytes");
  return data_bytes /
         fmax(data_bytes + number_of(window, "meta_bytes") + number_of(window, "block_bytes") +
                  fmax(number_of(window, "compressed_bytes"), 0),
              1);
}

static void check_decision(audit_t *audit, const json_t *window) {
  weir_verdict_t verdict;
  if (!replay(audit, window, &verdict)) return;
  audit->replayed++;
  if (strcmp(weir_action_name(verdict.action), string_of(window, "action")) == 0 &&
      strcmp(verdict.reason, string_of(window, "reason")) == 0 &&
      fabs(verdict.split.shares[WEIR_DATA] - data_share_after(window)) < SHARE_TOLERANCE * 10) {
    return;
  }
  if (audit->differing++ == 0) audit->first_differing_window = audit->last_window;
}

static void note_move(audit_t *audit, const json_t *window) {
  const double change = data_share_after(window) - number_of(window, "from_data_share");
  const double direction = fabs(change) > SHARE_TOLERANCE ? copysign(1, change) : 0;
  audit->moves++;
  audit->back_offs += strcmp(string_of(window, "action"), weir_action_name(WEIR_BACK_OFF)) == 0;
  if (audit->last_window - audit->last_move_window > QUIET_WINDOWS) {
    const bool from_start = audit->bursts++ == 0 && audit->windows <= QUIET_WINDOWS;
    audit->burst_gets = from_start ? 0 : audit->gets;
    audit->burst_seconds = from_start ? audit->first_seconds : audit->seconds;
    audit->last_direction = 0;
  }
  audit->reversals += direction * audit->last_direction < 0;
  if (direction != 0) audit->last_direction = direction;
  audit->last_move_window = audit->last_window;
  if (audit->bursts == 1) {
    audit->first_burst_gets = audit->gets;
    audit->first_burst_seconds = audit->seconds - audit->first_seconds;
  } else if (audit->gets - audit->burst_gets > audit->longest_burst_gets) {
    audit->longest_burst_gets = audit->gets - audit->burst_gets;
    audit->longest_burst_seconds = audit->seconds - audit->burst_seconds;
  }
}

void audit_window(audit_t *audit, const json_t *window) {
  const double number = number_of(window, "window"), cost_ns = number_of(window, "cost_ns");
  /* The ratio policy has a memory, so it can be replayed only along an unbroken run from the start.
   */
  audit->ratio_known = number == audit->last_window + 1 && (audit->ratio_known || number == 1);
  audit->seconds = number_of(window, "t_us") / 1e6;
  if (audit->windows++ == 0 && number > 1) audit->first_seconds = audit->seconds;
  if (audit->windows > 1) audit->lost_windows += fmax(number - audit->last_window - 1, 0);
  audit->last_window = number;
  audit->hit_dc += number_of(window, "hit_dc");
  audit->miss_lm += number_of(window, "miss_lm");
  audit->gets +=
      number_of(window, "hit_dc") + number_of(window, "hit_lm") + number_of(window, "miss_lm");
  audit->mismatches = fmax(audit->mismatches, number_of(window, "checker_mismatches"));
  if (isfinite(number_of(window, "cost_init_ns"))) {
    audit->cost_ns += cost_ns;
    audit->cost_init_ns += number_of(window, "cost_init_ns");
  }
  const double error = fabs(number_of(window, "predicted_cost_ns") / cost_ns - 1);
  if (isfinite(error)) {
    audit->errors[(size_t)fmin(round(error * BINS_PER_UNIT), ERROR_BINS - 1)]++;
    audit->error_count++;
  }
  check_decision(audit, window);
  if (strcmp(string_of(window, "action"), weir_action_name(WEIR_HOLD)) != 0)
    note_move(audit, window);
}

double audit_error_quantile(const audit_t *audit, double quantile) {
  double left = quantile * audit->error_count;
  for (int bin = 0; bin < ERROR_BINS && left > 0; bin++) {
    left -= audit->errors[bin];
    if (left <= 0) return bin / BINS_PER_UNIT;
  }
  return NAN;
}

void audit_advise(const audit_t *audit, void (*say)(void *context, const char *advice),
                  void *context) {
  const bool marginal = audit->options.policy == WEIR_MARGINAL,
             oscillates = audit->reversals > 3 + audit->windows / 50;
  const struct {
    bool applies;
    const char *advice;
  } rules[] = {
      {audit->mismatches > 0,
       "The checker found rows that differed from the database. Report this as a bug; data_cache=0 "
       "is safe meanwhile."},
      {audit->differing > 0,
       "Some decisions differ from this release's model: the log was edited, or written by another "
       "release."},
      {audit->windows < QUIET_WINDOWS,
       "The log is too short to judge. Run for longer, or lower window."},
      {!marginal,
       "policy=marginal, the default, searches all splits and follows the workload. Try it."},
      {marginal && oscillates,
       "The split oscillates. Raise min_gain or window, unless the workload really swings that "
       "fast."},
      {audit_error_quantile(audit, 0.5) > 0.25,
       "Predictions are poor, as when compactions or other programs share the device. A larger "
       "window evens that out."},
      {audit->miss_lm > audit->gets / 20,
       "Over 5% of the gets loaded a table's metadata. A larger budget would save about a read on "
       "each."},
      {audit->options.io == WEIR_IO_DEFAULT && audit->miss_lm > audit->gets / 100,
       "io=pread loads a table in one read and lifts max_open_files' cap on cached tables."},
      {audit->options.io == WEIR_IO_DEFAULT,
       "io=auto, the default, stops mapping tables while memory is short, and then reads far "
       "less."},
      {audit->lost_windows > 0,
       "Lines were dropped. Put the log on a faster disk, or raise window."}};
  bool said = false;
  for (size_t i = 0; i < COUNT_OF(rules); i++) {
    if (rules[i].applies) say(context, rules[i].advice);
    said |= rules[i].applies;
  }
  if (!said)
    say(context,
        "Nothing calls for a change. To learn what another budget would buy, record a trace.");
}
