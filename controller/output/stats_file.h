/* The `stats_file`: replaced atomically, by a thread of its own, while the budget is in use. */
#ifndef WEIR_CONTROLLER_STATS_FILE_H
#define WEIR_CONTROLLER_STATS_FILE_H

#include "weir.h"

typedef struct weir_stats_file weir_stats_file_t;

typedef struct weir_stats_file_config {
  const char *path;
  uint64_t interval_ms;
  char *(*print)(weir_t *weir); /* The text, to be freed. NULL if memory ran out. */
  weir_t *weir;                 /* Only passed to `print`. */
} weir_stats_file_config_t;

/* Writes the file once, so that a bad path is reported. Close `*result` even after a failure. */
weir_status_t weir_stats_file_open(const weir_stats_file_config_t *config,
                                   weir_stats_file_t **result, char **message);

/* These do nothing if `file` is NULL. Finishing writes the file a last time; so does closing. */
void weir_stats_file_touch(weir_stats_file_t *file);
void weir_stats_file_finish(weir_stats_file_t *file, uint64_t timeout_ns);
void weir_stats_file_close(weir_stats_file_t *file);

#endif
