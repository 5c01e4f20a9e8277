/* A Weir trace, read as a block cache trace. */
#ifndef WEIR_TUNING_INPUT_WEIR_FORMAT_H
#define WEIR_TUNING_INPUT_WEIR_FORMAT_H

#include "tuning/input/format.h"

extern const trace_format_t WEIR_FORMAT;

void weir_accesses_free(struct weir_accesses *accesses);

#endif
