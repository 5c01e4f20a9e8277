/* Which column of a csv trace holds what. */
#ifndef WEIR_TUNING_INPUT_TEXT_LAYOUT_H
#define WEIR_TUNING_INPUT_TEXT_LAYOUT_H

#include "tuning/input/rows.h"

/* cachesim's -t parameters. Columns count from 1, and 0 is none. */
typedef struct text_layout {
  rows_format_t format;
  size_t time_column, id_column, size_column;
} text_layout_t;

/* Returns an error message to free, or NULL. */
char *parse_text_layout(const char *parameters, text_layout_t *layout);

#endif
