/* The `stats_file`: replaced atomically, by a thread of its own, while the budget is in use. */
#ifndef WEIR_CONTROLLER_STATS_FILE_H
#define WEIR_CONTROLLER_STATS_FILE_H

#include "controller/text.h"
#include "weir.h"

typedef struct weir_stats_file weir_stats_file_t;

/* Writes the file once, so that a bad path is reported. Close `*result` even after a failure. */
weir_status_t weir_stats_file_open(weir_t *weir, weir_stats_file_t **result, char **message);

/* These do nothing if `file` is NULL. Finishing writes the file a last time; so does closing. */
void weir_stats_file_touch(weir_stats_file_t *file);
void weir_stats_file_finish(weir_stats_file_t *file, uint64_t timeout_ns);
void weir_stats_file_close(weir_stats_file_t *file);

/* The statistics in Prometheus's text format, in prometheus.c. */
void weir_prometheus_text(weir_t *weir, weir_text_t *text);

#endif
