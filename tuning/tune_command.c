#include "tuning/tune_command.h"

#include <math.h>
#include <stdlib.h>

#include "tuning/input/weir_trace.h"
#include "tuning/tune/audit.h"
#include "tuning/tune/sweep.h"

/* Other options are recommended only if they beat the defaults by more than a replay's error. */
static const double WORTH_SETTING = 0.03;

static const char EXAMPLES[] =
    "  weir tune trace --budget=16M\n"
    "  weir tune log\n";

typedef struct request {
  int64_t budget_bytes;
  bool fixed_split, options_only;
  word_list_t asked;
} request_t;

static void print_trial(const option_trial_t *trial, const char *note) {
  const prediction_t *prediction = &trial->prediction;
  const weir_split_t *split = &prediction->split;
  printf("  %10.1f %9.2f %9.3f %8.1f%% %5.0f %8.0f %6.0f %10.0f  %s%s\n",
         (double)trial->options.budget_bytes / MEBIBYTE, prediction->cost_ns / 1000,
         prediction->loads, isnan(prediction->hit_ratio) ? 0 : 100 * prediction->hit_ratio,
         100 * split->shares[WEIR_DATA], 100 * weir_meta_share(split),
         100 * split->shares[WEIR_BLOCK], 100 * split->shares[WEIR_COMPRESSED],
         *trial->label != '\0' ? trial->label : "(defaults)", note);
}

static void print_group(const sweep_t *sweep, trial_group_t group, const char *title) {
  const option_trial_t *knee = sweep_knee(sweep);
  for (const option_trial_t *trial = sweep->trials; trial < sweep->trials + sweep->count; trial++) {
    if (trial->group != group) continue;
    if (title != NULL) printf("%s\n", title);
    title = NULL;
    print_trial(trial, trial == knee ? "  <- the knee" : "");
  }
}

static void print_sweep(const sweep_t *sweep) {
  const survey_t *survey = sweep->survey;
  const char *unit = survey->gets > 0 ? "get" : "block";
  printf("%s: %.0f gets, %.0f scanned blocks and %.0f writes in %.1f s, one key in %.0f\n",
         survey->path, survey->gets, survey->scan_blocks, survey->writes, survey->seconds,
         survey->sampling);
  printf("Recorded at %.1f MiB under policy=%s: %.3f reads per %s\n",
         (double)survey->options.budget_bytes / MEBIBYTE,
         weir_policy_name((weir_policy_t)survey->options.policy),
         survey->loads / (survey->gets > 0 ? survey->gets : survey->scan_blocks), unit);
  printf(
      "Measured: a row cache hit %.2f us, a search %.2f us, a block read %.1f us, a table load "
      "%.1f us\n",
      survey->prices.hit_ns / 1000, survey->prices.search_ns / 1000,
      weir_block_miss_ns(&survey->prices, WEIR_FROM_GET) / 1000,
      survey->prices.load_ns[WEIR_META][WEIR_FROM_GET] / 1000);
  if (survey->stored_share > 0) {
    printf("A compressed block takes %.0f%% of the memory, and %.1f us to unpack\n",
           100 * survey->stored_share, survey->prices.load_ns[WEIR_BLOCK][WEIR_FROM_GET] / 1000);
  } else {
    printf(
        "The compressed cache is not replayed: the tables were mapped, or the trace is of "
        "version 1\n");
  }
  printf("\nPredicted per %s, from cold caches, and the last split in percent:\n", unit);
  printf("  %10s %9s %9s %9s %5s %8s %6s %10s\n", "Budget MiB", "Cost us", "Reads", "Row hits",
         "Rows", "Metadata", "Blocks", "Compressed");
  print_group(sweep, GROUP_BUDGET, "Budgets");
  print_group(sweep, GROUP_POLICY, "Policies");
  printf("Best fixed split\n");
  print_trial(sweep_cheapest(sweep, GROUP_SPLIT), "");
  print_group(sweep, GROUP_ASKED, "As asked");
  printf("\nThe knee of the budget curve is at %.1f MiB.\n",
         (double)sweep_knee(sweep)->options.budget_bytes / MEBIBYTE);
}

static void tune_trace(source_t *source, const request_t *request) {
  const survey_t survey = survey_trace(source);
  sweep_t sweep = sweep_create(
      &survey,
      request->budget_bytes > 0 ? (uint64_t)request->budget_bytes : survey.options.budget_bytes,
      &request->asked);
  sweep_run(&sweep);
  const option_trial_t *chosen =
      sweep_cheapest(&sweep, request->fixed_split ? GROUP_SPLIT : GROUP_POLICY);
  if (!request->fixed_split &&
      chosen->prediction.cost_ns > (1 - WORTH_SETTING) * sweep.trials->prediction.cost_ns)
    chosen = sweep.trials;
  const char *options = chosen->string;
  if (request->options_only) {
    printf("%s\n", options);
  } else {
    print_sweep(&sweep);
    printf("Predicted cost: %.2f us, %.3f reads\nRecommended: %s\n",
           chosen->prediction.cost_ns / 1000, chosen->prediction.loads, options);
  }
  sweep_destroy(&sweep);
}

static void print_advice(void *unused, const char *advice) {
  (void)unused;
  printf("  %s\n", advice);
}

static void print_audit(const char *path, const audit_t *audit) {
  printf("%s: %.0f windows and %.0f gets in %.1f s, policy=%s, budget %.1f MiB\n", path,
         audit->windows, audit->gets, audit->seconds - audit->first_seconds,
         weir_policy_name((weir_policy_t)audit->options.policy),
         (double)audit->options.budget_bytes / MEBIBYTE);
  printf("Replay: %.0f of %.0f decisions reproduce", audit->replayed - audit->differing,
         audit->replayed);
  if (audit->differing > 0)
    printf("; the first that does not is window %.0f", audit->first_differing_window);
  if (audit->replayed < audit->windows)
    printf("; %.0f depend on lines that are not in this file", audit->windows - audit->replayed);
  printf("\nMoves: %.0f, in %.0f bursts\n", audit->moves, audit->bursts);
  printf(
      "Time to settle: %.0f gets (%.2f s) at first, and at most %.0f gets (%.2f s) in a later "
      "burst\n",
      audit->first_burst_gets, audit->first_burst_seconds, audit->longest_burst_gets,
      audit->longest_burst_seconds);
  printf("Oscillation: %.0f reversals within a burst\nBack-offs: %.0f\n", audit->reversals,
         audit->back_offs);
  if (audit->error_count > 0) {
    printf("Prediction error: median %.1f%%, 90th percentile %.1f%%\n",
           100 * audit_error_quantile(audit, 0.5), 100 * audit_error_quantile(audit, 0.9));
  }
  if (audit->cost_init_ns > 0 && audit->gets > 0) {
    printf("Cost: %.0f%% of cost_init, with %.1f%% row cache hits\n",
           100 * audit->cost_ns / audit->cost_init_ns, 100 * audit->hit_dc / audit->gets);
  }
  printf("Advice:\n");
  audit_advise(audit, print_advice, NULL);
}

static void tune_log(source_t *source, const request_t *request) {
  log_file_t log;
  audit_t audit;
  log_file_open(&log, source);
  audit_start(&audit, &log);
  if (request->budget_bytes > 0 || request->fixed_split || request->options_only ||
      request->asked.count > 0) {
    source_fail(
        source,
        "a decision log cannot say what other options would do; record a trace, with trace=FILE");
  }
  for (const json_t *window; (window = log_file_next(&log)) != NULL;) audit_window(&audit, window);
  const char *path = source->name;
  log_file_close(&log);
  source_finish(source);
  print_audit(path, &audit);
}

void tune_command(int argc, char **argv) {
  request_t request = {0};
  word_list_t files = {0};
  const flag_t flags[] = {
      {"budget", "SIZE", FLAG_SIZE, &request.budget_bytes,
       "Tune for this budget (default: the recorded one)", WEIR_MIN_BUDGET_BYTES,
       WEIR_MAX_BUDGET_BYTES},
      {"static", "0|1", FLAG_SWITCH, &request.fixed_split, "Recommend the best fixed split", 0, 0},
      {"print-options", "0|1", FLAG_SWITCH, &request.options_only,
       "Print only the recommended option string", 0, 0},
      {"weir", "OPTIONS", FLAG_LIST, &request.asked,
       "Also predict for these options; may be repeated", 0, 0},
      {.name = NULL}};
  flags_parse(
      &(command_line_t){
          "Usage: weir tune TRACE|LOG [FLAGS]\n\nReplays a trace and recommends options, or audits "
          "a decision log. The options\ntrace=FILE and decision_log=FILE record them.",
          flags, &files, NULL, EXAMPLES},
      argc, argv);
  if (files.count != 1) die("tune takes one trace or decision log; see 'weir tune --help'");
  source_t source;
  source_open(&source, files.words[0]);
  (is_weir_trace(&source) ? tune_trace : tune_log)(&source, &request);
}
