/* Writes records to a file on a thread of its own, so that a slow disk holds nobody up. */
#ifndef WEIR_CONTROLLER_WRITER_H
#define WEIR_CONTROLLER_WRITER_H

#include <stdbool.h>

#include "weir.h"

typedef struct weir_writer weir_writer_t;

typedef struct weir_writer_config {
  const char *option; /* A static string that names the setting in messages. */
  const char *thread_name;
  const char *path;
  const void *header; /* Starts every file. */
  size_t header_bytes;
  size_t buffer_bytes; /* It takes two such buffers. */
  uint64_t max_bytes;
  bool rotate; /* At `max_bytes`, start a new file instead of dropping the rest. */
} weir_writer_config_t;

weir_status_t weir_writer_open(const weir_writer_config_t *config, weir_writer_t **result,
                               char **message);

/* Queues `records` whole records, or drops and counts them if the buffer stays full for
 * `patience_ns`. After one such wait it waits no more until the file moves again. */
bool weir_writer_append(weir_writer_t *writer, const void *data, size_t bytes, uint64_t records,
                        uint64_t patience_ns);

/* Records lost to a full buffer, the size cap or a failed write. `writer` may be NULL. */
uint64_t weir_writer_dropped(const weir_writer_t *writer);
uint64_t weir_writer_footprint(const weir_writer_t *writer);

/* Writes what is queued and stops. If the file hangs, it gives up after a few seconds and returns
 * false. Later records are dropped. */
bool weir_writer_finish(weir_writer_t *writer);

/* Finishes, and frees the writer. It may be NULL for both. */
void weir_writer_close(weir_writer_t *writer);

#endif
