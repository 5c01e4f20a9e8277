/* The report of `weir compare`'s JSON. */
#ifndef WEIR_TUNING_REPORT_COMPARISON_REPORT_H
#define WEIR_TUNING_REPORT_COMPARISON_REPORT_H

#include "tuning/report/page.h"

/* Closes the source, and dies if it is bad. */
void report_comparison(json_t *page, source_t *source);

#endif
