/* A text file's lines as UTF-8, whatever its encoding and line ends. Blank lines are skipped. */
#ifndef WEIR_TUNING_LINES_H
#define WEIR_TUNING_LINES_H

#include <iconv.h>

#include "tuning/input/source.h"

enum { MAX_LINE_BYTES = SOURCE_WINDOW_BYTES };

typedef struct lines {
  source_t *source;
  uint64_t number; /* Of the last line returned, from 1. */
  bool ended;      /* It had a line end. */

  bool converts, after_return;
  iconv_t converter;
  char *buffer;
  size_t start, filled;
} lines_t;

void lines_open(lines_t *lines, source_t *source);
void lines_close(lines_t *lines);

/* The next line, which may be changed and lasts until the next call. NULL at the end or an error.
 */
char *lines_next(lines_t *lines);

#endif
