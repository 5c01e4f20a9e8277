/* The statistics under Prometheus's conventions: base units, _total for counters, and labels. */
#ifndef WEIR_CONTROLLER_PROMETHEUS_H
#define WEIR_CONTROLLER_PROMETHEUS_H

#include "controller/output/snapshot.h"
#include "controller/text/text.h"

/* Requires a full snapshot. */
void weir_print_prometheus(const weir_snapshot_t *snapshot, weir_text_t *text);

#endif
