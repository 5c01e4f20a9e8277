/* The report of a trace: what `weir tune` finds, and the default policy's replay. */
#ifndef WEIR_TUNING_REPORT_TRACE_REPORT_H
#define WEIR_TUNING_REPORT_TRACE_REPORT_H

#include "tuning/report/page.h"

/* Closes the source, and dies if it is bad. */
void report_trace(json_t *page, source_t *source);

#endif
