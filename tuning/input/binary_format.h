/* libCacheSim's generic binary traces: fixed records, described as for Python's struct module. */
#ifndef WEIR_TUNING_INPUT_BINARY_FORMAT_H
#define WEIR_TUNING_INPUT_BINARY_FORMAT_H

#include "tuning/input/format.h"

extern const trace_format_t BINARY_FORMAT;

#endif
