/* A report as data: sections of facts, charts and tables, which report.js draws. */
#ifndef WEIR_TUNING_PAGE_H
#define WEIR_TUNING_PAGE_H

#include <jansson.h>

#include "tuning/input/source.h"

typedef enum chart_style {
  CHART_LINES,
  CHART_STACKED,
  CHART_LOG_X,
  CHART_LOG_Y,
  CHART_BARS
} chart_style_t;

/* Each returns a reference that its parent owns. `page` is a JSON array. Text may be any bytes. */
json_t *page_section(json_t *page, const char *title);
json_t *page_chart(json_t *section, const char *title, const char *x_label, const char *y_label,
                   chart_style_t style);
/* The chart's series of that name, added if it is new. */
json_t *page_series(json_t *chart, const char *name);
/* `columns` is separated by '|'. Returns the array of rows. */
json_t *page_table(json_t *section, const char *title, const char *columns);

/* A `y` that is not finite breaks the line, and leaves a bar or a mark out. */
void page_point(json_t *series, double x, double y);
void page_bar(json_t *series, const char *label, double y);
/* A marked point, with a note that shows under the pointer. */
void page_mark(json_t *series, double x, double y, const char *note);

/* The cells are separated by tabs in `format`. */
__attribute__((format(printf, 2, 3))) void page_row(json_t *table, const char *format, ...);
__attribute__((format(printf, 3, 4))) void page_fact(json_t *section, const char *name,
                                                     const char *format, ...);

void page_write(const json_t *page, FILE *file);

#endif
