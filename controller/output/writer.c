#include "controller/output/writer.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "controller/host/fork.h"
#include "controller/host/worker.h"
#include "controller/output/output_file.h"
#include "controller/text/message.h"

/* Records gather for this long before a write, unless they fill half the buffer sooner. */
#define GATHER_NS (20 * WEIR_MS)
#define RETRY_NS (WEIR_MS / 5)
#define CLOSE_NS (3 * WEIR_SECOND)

typedef struct buffer {
  char *data;
  size_t bytes;
  uint64_t records;
} buffer_t;

struct weir_writer {
  weir_writer_config_t config;
  weir_worker_t worker;
  _Atomic(uint64_t) dropped;
  _Atomic(bool) closing, stalled, abandoned;

  /* The thread's own. */
  weir_output_file_t file;
  buffer_t writing;
  bool complained;
  bool capped; /* Nothing more is written, not even what would still fit. */

  /* Guarded by `lock`. */
  pthread_mutex_t lock;
  buffer_t filling;
  bool asleep;

  char memory[]; /* The header, then the two buffers. */
};

static int write_buffer(weir_writer_t *writer) {
  const weir_writer_config_t *config = &writer->config;
  weir_output_file_t *file = &writer->file;
  int error = writer->capped ? EFBIG : 0;
  if (error == 0 && file->regular && file->bytes + writer->writing.bytes > config->max_bytes) {
    error = config->rotate && file->rotatable ? weir_output_rotate(file) : EFBIG;
    writer->capped = error == EFBIG;
  }
  if (error == 0 && file->bytes == 0) {
    error = weir_output_write(file, config->header, config->header_bytes, &writer->closing);
  }
  if (error != 0) return error;
  return weir_output_write(file, writer->writing.data, writer->writing.bytes, &writer->closing);
}

/* False if there was nothing to write, in which case the next append wakes the thread. */
static bool flush(weir_writer_t *writer) {
  pthread_mutex_lock(&writer->lock);
  const buffer_t full = writer->filling;
  writer->filling = (buffer_t){writer->writing.data, 0, 0};
  writer->asleep = full.bytes == 0;
  pthread_mutex_unlock(&writer->lock);
  writer->writing = full;
  if (full.bytes == 0) return false;

  weir_allow_forks();
  const int error = write_buffer(writer);
  weir_hold_forks();
  writer->stalled = false;
  if (error == 0) return true;
  writer->dropped += full.records;
  if (!writer->complained) {
    weir_notice("%s: dropping records: cannot write '%s': %s", writer->config.option,
                writer->file.path,
                error == EFBIG ? "it has reached its size limit" : strerror(error));
  }
  writer->complained = true;
  return true;
}

static void *run(void *context) {
  weir_writer_t *writer = context;
  while (weir_worker_wait(&writer->worker, flush(writer) ? GATHER_NS : WEIR_FOREVER)) continue;
  (void)flush(writer);
  return NULL;
}

weir_status_t weir_writer_open(const weir_writer_config_t *config, weir_writer_t **result,
                               char **message) {
  /* A buffer must fit a file that has only just been started. */
  const uint64_t room_bytes =
      config->max_bytes > config->header_bytes ? config->max_bytes - config->header_bytes : 0;
  const size_t buffer_bytes =
      room_bytes < config->buffer_bytes ? (size_t)room_bytes : config->buffer_bytes;
  weir_writer_t *writer = calloc(1, sizeof *writer + config->header_bytes + 2 * buffer_bytes);
  if (writer == NULL) return weir_out_of_memory(message);
  writer->config = *config;
  writer->config.buffer_bytes = buffer_bytes;
  writer->config.header = memcpy(writer->memory, config->header, config->header_bytes);
  writer->filling.data = writer->memory + config->header_bytes;
  writer->writing.data = writer->filling.data + buffer_bytes;
  pthread_mutex_init(&writer->lock, NULL);
  weir_worker_init(&writer->worker);

  weir_status_t status = weir_output_open(&writer->file, config->option, config->path, message);
  if (status == WEIR_OK) {
    const _Atomic(bool) no_waiting = true;
    const int error =
        weir_output_write(&writer->file, config->header, config->header_bytes, &no_waiting);
    if (error != 0) {
      status = weir_fail(message, WEIR_IO, "%s: cannot write '%s': %s", config->option,
                         writer->file.path, strerror(error));
    }
  }
  if (status == WEIR_OK) {
    status = weir_worker_start(&writer->worker, config->thread_name, run, writer, message);
  }
  if (status == WEIR_OK) {
    *result = writer;
  } else {
    weir_writer_close(writer);
  }
  return status;
}

static bool try_append(weir_writer_t *writer, const void *data, size_t bytes, uint64_t records) {
  const size_t half_bytes = writer->config.buffer_bytes / 2;
  buffer_t *buffer = &writer->filling;
  pthread_mutex_lock(&writer->lock);
  const bool fits = bytes <= writer->config.buffer_bytes - buffer->bytes;
  bool wake = false;
  if (fits) {
    wake = writer->asleep || (buffer->bytes <= half_bytes && buffer->bytes + bytes > half_bytes);
    writer->asleep = false;
    memcpy(buffer->data + buffer->bytes, data, bytes);
    buffer->bytes += bytes;
    buffer->records += records;
  }
  pthread_mutex_unlock(&writer->lock);
  if (wake) weir_worker_wake(&writer->worker);
  return fits;
}

bool weir_writer_append(weir_writer_t *writer, const void *data, size_t bytes, uint64_t records,
                        uint64_t patience_ns) {
  for (uint64_t waited_ns = 0; !try_append(writer, data, bytes, records); waited_ns += RETRY_NS) {
    if (waited_ns >= patience_ns || writer->stalled || writer->closing) {
      writer->stalled = true;
      writer->dropped += records;
      return false;
    }
    (void)nanosleep(&(struct timespec){0, RETRY_NS}, NULL);
  }
  return true;
}

uint64_t weir_writer_dropped(const weir_writer_t *writer) {
  return writer != NULL ? writer->dropped : 0;
}

uint64_t weir_writer_footprint(const weir_writer_t *writer) {
  if (writer == NULL) return 0;
  return sizeof *writer + writer->config.header_bytes + 2 * writer->config.buffer_bytes;
}

bool weir_writer_finish(weir_writer_t *writer) {
  if (writer == NULL) return true;
  writer->closing = true;
  if (!weir_worker_stop(&writer->worker, CLOSE_NS)) {
    weir_notice("%s: the file does not respond; leaving it unfinished", writer->config.option);
    writer->abandoned = true;
  }
  return !writer->abandoned;
}

void weir_writer_close(weir_writer_t *writer) {
  if (writer == NULL || !weir_writer_finish(writer)) return;
  weir_worker_destroy(&writer->worker);
  pthread_mutex_destroy(&writer->lock);
  weir_output_close(&writer->file);
  free(writer);
}
