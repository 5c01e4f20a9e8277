#include "controller/tracer.h"

#include <stdlib.h>
#include <sys/random.h>

#include "controller/controller.h"
#include "controller/message.h"

/* Each of the two buffers takes this part of the budget. */
enum { BUFFER_DIVISOR = 128, LEAST_BUFFER_BYTES = 16384, MOST_BUFFER_BYTES = 4 << 20 };

/* Requires the lock. */
static void mark_gap(weir_tracer_t *tracer, uint64_t time_ns) {
  if (tracer->gap_records == 0) return;
  weir_trace_record_t gap = {.time_ns = time_ns,
                             .id = tracer->gap_records,
                             .kind = WEIR_TRACE_GAP,
                             .level = WEIR_TRACE_NO_LEVEL};
  weir_trace_swap_record(&gap);
  if (weir_writer_append(tracer->writer, &gap, sizeof gap, 0, 0)) tracer->gap_records = 0;
}

void weir_tracer_write(weir_tracer_t *tracer, weir_trace_record_t *records, size_t count) {
  pthread_mutex_lock(&tracer->lock);
  if (tracer->writer != NULL) {
    const uint64_t time_ns = weir_now_ns() - tracer->start_ns;
    for (size_t i = 0; i < count; i++) {
      records[i].time_ns = time_ns;
      /* A plain hash would give a short key away. The salt is in no file. */
      records[i].id = weir_hash_word(weir_hash_word(records[i].id) ^ tracer->salt);
      weir_trace_swap_record(&records[i]);
    }
    mark_gap(tracer, time_ns);
    if (!weir_writer_append(tracer->writer, records, count * sizeof *records, count, 0))
      tracer->gap_records += count;
  }
  pthread_mutex_unlock(&tracer->lock);
}

uint64_t weir_tracer_dropped(weir_tracer_t *tracer) {
  pthread_mutex_lock(&tracer->lock);
  const uint64_t dropped = tracer->dropped + weir_writer_dropped(tracer->writer);
  pthread_mutex_unlock(&tracer->lock);
  return dropped;
}

void weir_tracer_stop(weir_tracer_t *tracer) {
  pthread_mutex_lock(&tracer->lock);
  weir_writer_t *writer = tracer->writer;
  if (writer != NULL) mark_gap(tracer, weir_now_ns() - tracer->start_ns);
  tracer->limit = 0;
  tracer->writer = NULL;
  tracer->footprint_bytes = 0;
  pthread_mutex_unlock(&tracer->lock);
  (void)weir_writer_finish(writer);
  tracer->dropped += weir_writer_dropped(writer);
  weir_writer_close(writer);
}

static weir_status_t open_trace(weir_t *weir, const char *path, uint64_t sampling,
                                uint64_t max_bytes, weir_writer_t **writer, char **message) {
  weir_trace_header_t header = {.version = WEIR_TRACE_VERSION,
                                .sampling = sampling,
                                .start_unix_us = weir_clock_ns(CLOCK_REALTIME) / 1000,
                                .budget_bytes = weir->budget_bytes};
  memcpy(header.magic, WEIR_TRACE_MAGIC, sizeof header.magic);
  weir_text_t start = {0};
  weir_text_bytes(&start, (const char *)&header, sizeof header);
  weir_options_print(&weir->options, &start);
  weir_status_t status = WEIR_OK;
  if (start.failed) {
    status = weir_out_of_memory(message);
  } else {
    header.option_bytes = (uint32_t)(start.bytes - sizeof header);
    weir_trace_swap_header(&header);
    const uint64_t bytes = weir->budget_bytes / BUFFER_DIVISOR;
    const weir_writer_config_t config = {
        .option = "trace",
        .thread_name = "weir-trace",
        .path = path,
        .header = memcpy(start.data, &header, sizeof header),
        .header_bytes = start.bytes,
        .buffer_bytes = bytes < LEAST_BUFFER_BYTES  ? LEAST_BUFFER_BYTES
                        : bytes > MOST_BUFFER_BYTES ? MOST_BUFFER_BYTES
                                                    : (size_t)bytes,
        .max_bytes = max_bytes};
    status = weir_writer_open(&config, writer, message);
  }
  free(start.data);
  return status;
}

weir_status_t weir_trace_start(weir_t *weir, const char *path, uint64_t sampling,
                               uint64_t max_bytes, char **message) {
  if (weir == NULL || path == NULL)
    return weir_fail(message, WEIR_INVALID, "weir_trace_start: only `message` may be NULL");
  if (sampling == 0) sampling = weir->options.trace_sampling;
  if (max_bytes == 0) max_bytes = weir->options.trace_max_bytes;
  if (sampling > WEIR_MAX_TRACE_SAMPLING || max_bytes < WEIR_MIN_FILE_BYTES) {
    return weir_fail(message, WEIR_INVALID,
                     "weir_trace_start: sampling is at most %d, and max_bytes at least %d",
                     WEIR_MAX_TRACE_SAMPLING, WEIR_MIN_FILE_BYTES);
  }
  weir_tracer_t *tracer = &weir->tracer;
  weir_writer_t *writer = NULL;
  /* This lock keeps two starts apart, and is none that a get takes. */
  pthread_mutex_lock(&weir->lock);
  const weir_status_t status = weir_tracer_on(tracer)
                                   ? weir_fail(message, WEIR_INVALID, "a trace is already running")
                                   : open_trace(weir, path, sampling, max_bytes, &writer, message);
  if (status == WEIR_OK) {
    const uint64_t limit = (UINT64_C(1) << 32) / sampling;
    pthread_mutex_lock(&tracer->lock);
    tracer->writer = writer;
    tracer->gap_records = 0;
    tracer->start_ns = tracer->salt = weir_now_ns();
    if (getrandom(&tracer->salt, sizeof tracer->salt, GRND_NONBLOCK) < 0)
      tracer->salt ^= (uintptr_t)writer;
    tracer->footprint_bytes = weir_writer_footprint(writer);
    tracer->limit = limit;
    pthread_mutex_unlock(&tracer->lock);
    /* A hit is replayed along the path of its key's last miss, so every sampled key must miss once.
     */
    weir_rows_erase_below(weir->budget.rows, limit);
    weir_apply_split(weir);
  }
  pthread_mutex_unlock(&weir->lock);
  return status;
}

void weir_trace_stop(weir_t *weir) {
  if (weir != NULL) weir_tracer_stop(&weir->tracer);
}
