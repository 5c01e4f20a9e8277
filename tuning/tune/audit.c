#include "tuning/tune/audit.h"

#include <math.h>
#include <stdlib.h>

/* Moves with fewer quiet windows between them are one burst, and a reversal within one oscillates.
 */
static const double QUIET_WINDOWS = 20;
static const double SHARE_TOLERANCE = 1e-4, BINS_PER_UNIT = 200;

/* Passing on to a third cache what the last move gave makes -0.5. */
static const double REVERSAL_COSINE = -0.6;

void audit_start(audit_t *audit, const log_file_t *log) {
  *audit = (audit_t){.last_move_window = -INFINITY};
  char *options = log_file_options(log), *message = NULL;
  if (weir_options_parse(options, &audit->options, &message) != WEIR_OK)
    source_fail(log->lines.source, "line 1: %s", message);
  free(message);
  free(options);
}

/* Version 1 has no fields for the compressed cache, whose bytes were then outside the split. */
static double field_of(const json_t *window, weir_partition_t partition, const char *name) {
  const double value = number_of(window, name);
  return partition == WEIR_COMPRESSED && isnan(value) ? 0 : value;
}

static weir_split_t split_before(const json_t *window) {
  weir_split_t split = {.skip_filters = number_of(window, "from_skip_filters") == 1,
                        .pack_rows = number_of(window, "from_pack_rows") == 1,
                        .admit_writes = number_of(window, "from_admit_writes") == 1};
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++)
    split.shares[i] = i == WEIR_META ? 0 : field_of(window, i, weir_traits(i)->from_share);
  return split;
}

static weir_split_t split_proposed(const json_t *window) {
  weir_split_t split = {.skip_filters = number_of(window, "best_skip_filters") == 1,
                        .pack_rows = number_of(window, "best_pack_rows") == 1,
                        .admit_writes = number_of(window, "best_admit_writes") == 1};
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++)
    split.shares[i] = i == WEIR_META ? 0 : field_of(window, i, weir_traits(i)->best_share);
  return split;
}

static weir_split_t split_after(const json_t *window) {
  double bytes[WEIR_PARTITIONS], all_bytes = 0;
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) {
    bytes[i] = field_of(window, i, weir_traits(i)->figures[WEIR_CAPACITY_BYTES]);
    all_bytes += bytes[i];
  }
  weir_split_t split = {.skip_filters = number_of(window, "skip_filters") == 1,
                        .pack_rows = number_of(window, "pack_rows") == 1,
                        .admit_writes = number_of(window, "admit_writes") == 1};
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++)
    split.shares[i] = i == WEIR_META ? 0 : bytes[i] / fmax(all_bytes, 1);
  return split;
}

static weir_verdict_t replay_marginal(const audit_t *audit, const json_t *window,
                                      weir_split_t split) {
  const weir_proposal_t proposal = {split_proposed(window),
                                    number_of(window, "stay_ns"),
                                    number_of(window, "gain_ns"),
                                    number_of(window, "noise_ns"),
                                    number_of(window, "refill_ns"),
                                    number_of(window, "forgone_windows"),
                                    number_of(window, "blocks_unused") == 1};
  const weir_model_config_t config = weir_options_model(&audit->options);
  return weir_marginal_judge(&config.marginal, &proposal, split,
                             number_of(window, "steady_windows"));
}

/* False if the log lacks what the decision depended on. */
static bool replay(audit_t *audit, const json_t *window, weir_verdict_t *verdict) {
  const weir_model_config_t config = weir_options_model(&audit->options);
  const weir_split_t split = split_before(window);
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

static bool is_same(const weir_split_t *first, const weir_split_t *second) {
  for (int i = 0; i < WEIR_PARTITIONS; i++) {
    if (!(fabs(first->shares[i] - second->shares[i]) < SHARE_TOLERANCE)) return false;
  }
  return true;
}

static void check_decision(audit_t *audit, const json_t *window) {
  weir_verdict_t verdict;
  if (!replay(audit, window, &verdict)) return;
  audit->replayed++;
  const weir_split_t logged = split_after(window);
  if (strcmp(weir_action_name(verdict.action), string_of(window, "action")) == 0 &&
      strcmp(verdict.reason, string_of(window, "reason")) == 0 &&
      is_same(&verdict.split, &logged)) {
    return;
  }
  if (audit->differing++ == 0) audit->first_differing_window = audit->last_window;
}

/* A move reverses the one before if it takes from the caches that gained and gives to those that
 * lost, on the whole. */
static void note_direction(audit_t *audit, const json_t *window) {
  const weir_split_t before = split_before(window), after = split_after(window);
  if (is_same(&before, &after)) return;
  double along = 0, length = 0, last_length = 0;
  for (weir_partition_t i = 0; i < WEIR_PARTITIONS; i++) {
    const double change = weir_share(&after, i) - weir_share(&before, i);
    along += change * audit->last_change[i];
    length += change * change;
    last_length += audit->last_change[i] * audit->last_change[i];
    audit->last_change[i] = change;
  }
  audit->reversals += along < REVERSAL_COSINE * sqrt(length * last_length);
}

static void note_move(audit_t *audit, const json_t *window) {
  audit->moves++;
  audit->back_offs += strcmp(string_of(window, "action"), weir_action_name(WEIR_BACK_OFF)) == 0;
  if (audit->last_window - audit->last_move_window > QUIET_WINDOWS) {
    const bool from_start = audit->bursts++ == 0 && audit->windows <= QUIET_WINDOWS;
    audit->burst_gets = from_start ? 0 : audit->gets;
    audit->burst_seconds = from_start ? audit->first_seconds : audit->seconds;
    memset(audit->last_change, 0, sizeof audit->last_change);
  }
  note_direction(audit, window);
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
