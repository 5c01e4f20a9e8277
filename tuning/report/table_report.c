#include "tuning/report/table_report.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "tuning/input/rows.h"

enum { MAX_SERIES = 16, MAX_POINTS = 2000, MAX_TABLE_ROWS = 200, NO_COLUMN = MAX_FIELDS };

typedef struct layout {
  const char *first, *second;
  size_t series, x, y;
  chart_style_t style;
} layout_t;

static const layout_t LAYOUTS[] = {{"policy", "cache_size", 0, 1, 4, CHART_LOG_X},
                                   {"cache", "second", 0, 1, 4, CHART_LINES},
                                   {"cache_name", "num_shard_bits", 0, 3, 4, CHART_LOG_X},
                                   {"group", "second", 0, 1, 2, CHART_LINES},
                                   {"group", "rank", 0, 1, 2, CHART_LOG_X},
                                   {"group", "bucket", 0, 1, 3, CHART_BARS},
                                   {"group", "feature", 0, 1, 2, CHART_BARS},
                                   {"name", "value", NO_COLUMN, 0, 0, CHART_LINES},
                                   {"rank", "block", NO_COLUMN, 0, 0, CHART_LINES}};

static double number_in(rows_t *rows, size_t column) {
  char *end = NULL;
  const double number = column < rows->count ? strtod(rows->fields[column], &end) : NAN;
  if (end == NULL || end == rows->fields[column] || *end != '\0') {
    source_fail(rows->lines.source, "line %" PRIu64 ": column %zu is not a number", rows->line,
                column + 1);
  }
  return number;
}

static char *joined(const rows_t *rows, char separator) {
  char *text = format_string("%s", rows->fields[0]);
  for (size_t i = 1; i < rows->count; i++) {
    char *longer = format_string("%s%c%s", text, separator, rows->fields[i]);
    free(text);
    text = longer;
  }
  return text;
}

static void list_rows(json_t *section, const char *title, rows_t *rows) {
  char *text = joined(rows, '|');
  json_t *table = page_table(section, title, text);
  while (rows_next(rows) && json_array_size(table) < MAX_TABLE_ROWS) {
    free(text);
    text = joined(rows, '\t');
    page_row(table, "%s", text);
  }
  free(text);
}

static void thin_out(json_t *series) {
  const size_t count = json_array_size(series), step = count / MAX_POINTS + 1;
  for (size_t i = 1; i * step < count; i++)
    (void)json_array_set(series, i, json_array_get(series, i * step));
  for (size_t i = count; i > (count + step - 1) / step; i--) (void)json_array_remove(series, i - 1);
}

static void plot_rows(json_t *section, const char *title, rows_t *rows, const layout_t *layout) {
  json_t *chart =
      page_chart(section, title, rows->fields[layout->x], rows->fields[layout->y], layout->style);
  json_t *all = json_object_get(chart, "series");
  bool crowded = false;
  while (rows_next(rows)) {
    const double y = number_in(rows, layout->y);
    if (rows->count <= layout->y) break;
    json_t *series = page_series(chart, rows->fields[layout->series]);
    if (json_array_size(all) > MAX_SERIES) {
      crowded = json_array_remove(all, MAX_SERIES) == 0;
    } else if (layout->style == CHART_BARS) {
      page_bar(series, rows->fields[layout->x], y);
    } else {
      page_point(series, number_in(rows, layout->x), y);
    }
  }
  for (size_t i = 0; i < json_array_size(all); i++)
    thin_out(json_object_get(json_array_get(all, i), "points"));
  if (crowded) page_fact(section, title, "Only the first %d series are drawn", MAX_SERIES);
}

void report_table(json_t *section, source_t *source, const char *title) {
  rows_t rows;
  rows_open(&rows, source, &(rows_format_t){.header = HEADER_ABSENT});
  const layout_t *layout = NULL;
  for (size_t i = 0; i < COUNT_OF(LAYOUTS) && (i > 0 || rows_next(&rows)); i++) {
    if (rows.count > LAYOUTS[i].y && rows.count > 1 &&
        strcmp(rows.fields[0], LAYOUTS[i].first) == 0 &&
        strcmp(rows.fields[1], LAYOUTS[i].second) == 0) {
      layout = &LAYOUTS[i];
    }
  }
  if (layout == NULL) {
    source_fail(
        source,
        "line 1: not a decision log, a Weir trace, or the output of weir compare, sim or analyze");
  } else if (layout->series == NO_COLUMN) {
    list_rows(section, title, &rows);
  } else {
    plot_rows(section, title, &rows, layout);
  }
  rows_close(&rows);
  source_finish(source);
}
