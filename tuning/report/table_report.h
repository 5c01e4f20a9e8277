/* Charts of the CSV files that `weir sim` and `weir analyze` write, known by their first columns.
 */
#ifndef WEIR_TUNING_REPORT_TABLE_REPORT_H
#define WEIR_TUNING_REPORT_TABLE_REPORT_H

#include "tuning/report/page.h"

/* Closes the source, and dies if it is bad. */
void report_table(json_t *section, source_t *source, const char *title);

#endif
