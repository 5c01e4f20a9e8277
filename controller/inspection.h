/* Looking at a budget. These take its lock. */
#ifndef WEIR_CONTROLLER_INSPECTION_H
#define WEIR_CONTROLLER_INSPECTION_H

#include "controller/state.h"

/* The statistics and what other budgets would give: as the `weir.stats` property has them, and in
 * Prometheus's format. The caller frees the text. NULL if memory ran out. */
char *weir_statistics_text(weir_t *weir);
char *weir_prometheus_text(weir_t *weir);

#endif
