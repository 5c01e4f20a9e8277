/* The report of a decision log. */
#ifndef WEIR_TUNING_REPORT_LOG_REPORT_H
#define WEIR_TUNING_REPORT_LOG_REPORT_H

#include "tuning/report/page.h"

/* Closes the source, and dies if it is bad. */
void report_log(json_t *page, source_t *source);

#endif
