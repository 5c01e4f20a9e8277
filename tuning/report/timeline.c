#include "tuning/report/timeline.h"

#include <math.h>
#include <stdlib.h>

/* When either list is full, neighbours are merged or every other move is dropped. */
enum { MAX_BUCKETS = 1200, MAX_MOVES = 400, WORD_BYTES = 40 };

typedef struct bucket {
  double sums[QUANTITIES], counts[QUANTITIES];
} bucket_t;

typedef struct move {
  moment_t moment;
  char action[WORD_BYTES], reason[WORD_BYTES];
} move_t;

struct timeline {
  uint64_t windows, windows_per_bucket;
  uint64_t all_moves, moves_per_kept;
  bucket_t buckets[MAX_BUCKETS];
  move_t moves[MAX_MOVES];
};

timeline_t *timeline_create(void) {
  timeline_t *timeline = allocate(1, sizeof *timeline);
  timeline->windows_per_bucket = timeline->moves_per_kept = 1;
  return timeline;
}

static void merge_buckets(timeline_t *timeline) {
  for (size_t i = 0; i < MAX_BUCKETS; i++) {
    const bucket_t old = timeline->buckets[i];
    timeline->buckets[i] = (bucket_t){0};
    for (int j = 0; j < QUANTITIES; j++) {
      timeline->buckets[i / 2].sums[j] += old.sums[j];
      timeline->buckets[i / 2].counts[j] += old.counts[j];
    }
  }
  timeline->windows_per_bucket *= 2;
}

static void add_move(timeline_t *timeline, const moment_t *moment) {
  if (timeline->all_moves == MAX_MOVES * timeline->moves_per_kept) {
    for (size_t i = 0; i < MAX_MOVES / 2; i++) timeline->moves[i] = timeline->moves[2 * i];
    timeline->moves_per_kept *= 2;
  }
  if (timeline->all_moves++ % timeline->moves_per_kept != 0) return;
  move_t *move = &timeline->moves[(timeline->all_moves - 1) / timeline->moves_per_kept];
  move->moment = *moment;
  (void)snprintf(move->action, WORD_BYTES, "%s", moment->action);
  (void)snprintf(move->reason, WORD_BYTES, "%s", moment->reason);
}

void timeline_add(timeline_t *timeline, const moment_t *moment) {
  if (timeline->windows == MAX_BUCKETS * timeline->windows_per_bucket) merge_buckets(timeline);
  bucket_t *bucket = &timeline->buckets[timeline->windows++ / timeline->windows_per_bucket];
  for (int i = 0; i < QUANTITIES; i++) {
    if (!isfinite(moment->values[i])) continue;
    bucket->sums[i] += moment->values[i];
    bucket->counts[i]++;
  }
  if (strcmp(moment->action, "hold") != 0) add_move(timeline, moment);
}

static json_t *draw(const timeline_t *timeline, json_t *section, const char *title,
                    const char *unit, chart_style_t style, quantity_t first, quantity_t last) {
  static const char *const names[QUANTITIES] = {
      "",           "row cache", "metadata cache", "block cache", "compressed cache",
      "cost",       "cost_init", "predicted",      "p",           "Δ",
      "marginal p", "row cache", "metadata cache", "block cache", "compressed cache"};
  json_t *chart = page_chart(section, title, "seconds", unit, style);
  for (quantity_t quantity = first; quantity <= last; quantity++) {
    json_t *series = page_series(chart, names[quantity]);
    for (const bucket_t *bucket = timeline->buckets; bucket < timeline->buckets + MAX_BUCKETS;
         bucket++) {
      const double value = bucket->sums[quantity] / bucket->counts[quantity];
      page_point(series, bucket->sums[AT_SECONDS] / bucket->counts[AT_SECONDS],
                 style != CHART_LOG_Y || value > 0 ? value : NAN);
    }
  }
  return chart;
}

void timeline_finish(timeline_t *timeline, json_t *section) {
  json_t *marks = page_series(
      draw(timeline, section, "The split", "MiB", CHART_STACKED, AT_DATA_MIB, AT_COMPRESSED_MIB),
      "decisions");
  (void)draw(timeline, section, "Cost against cost_init", "µs per get", CHART_LINES, AT_COST_US,
             AT_PREDICTED_US);
  (void)draw(timeline, section, "Hit ratios", "%", CHART_LINES, AT_DATA_HITS, AT_COMPRESSED_HITS);
  (void)draw(timeline, section, "p and Δ", "", CHART_LOG_Y, AT_P, AT_MARGINAL_P);
  char *title = timeline->moves_per_kept > 1
                    ? format_string("Decisions that changed the split (one in %.0f)",
                                    (double)timeline->moves_per_kept)
                    : format_string("Decisions that changed the split");
  json_t *table = page_table(section, title,
                             "Window|Seconds|Action|Reason|Row cache MiB|Metadata cache MiB|Block "
                             "cache MiB|Compressed cache MiB");
  free(title);
  for (uint64_t i = 0; i * timeline->moves_per_kept < timeline->all_moves; i++) {
    const move_t *move = &timeline->moves[i];
    const double *values = move->moment.values;
    char *note = format_string("%s: %s", move->action, move->reason);
    page_mark(marks, values[AT_SECONDS], values[AT_DATA_MIB], note);
    free(note);
    page_row(table, "%.0f\t%.2f\t%s\t%s\t%.2f\t%.2f\t%.2f\t%.2f", move->moment.window,
             values[AT_SECONDS], move->action, move->reason, values[AT_DATA_MIB],
             values[AT_META_MIB], values[AT_BLOCK_MIB], fmax(values[AT_COMPRESSED_MIB], 0));
  }
  free(timeline);
}
