#include "tuning/input/source.h"

#include <errno.h>
#include <inttypes.h>
#include <lzma.h>
#include <stdarg.h>
#include <stdlib.h>
#include <zstd.h>

enum {
  READ_BYTES = SOURCE_WINDOW_BYTES / 8,
  BUFFER_BYTES = SOURCE_WINDOW_BYTES + READ_BYTES,
  LONG_WINDOW_LOG = 31,
  XZ_MEMORY_BYTES = 1 << 30
};

typedef struct inflater {
  lzma_stream xz;
  ZSTD_DCtx *context; /* NULL for xz. */
  ZSTD_inBuffer input;
  bool mid_frame;
  char buffer[READ_BYTES];
} inflater_t;

bool source_fail(source_t *source, const char *format, ...) {
  source->end = source->next;
  if (source->error != NULL) return false;
  char cause[1024];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  /* It may quote a damaged file. */
  for (char *at = cause; *at != '\0'; at++) {
    if ((unsigned char)*at < ' ') *at = '?';
  }
  source->error = format_string("%s: %s", source->name, cause);
  return false;
}

static size_t read_file(source_t *source, char *to) {
  const size_t bytes = fread(to, 1, READ_BYTES, source->file);
  if (ferror(source->file) != 0) source_fail(source, "cannot read it: %s", strerror(errno));
  return bytes;
}

static size_t inflate_xz(source_t *source, char *to) {
  inflater_t *inflater = source->inflater;
  lzma_stream *xz = &inflater->xz;
  xz->next_out = (uint8_t *)to;
  xz->avail_out = READ_BYTES;
  while (xz->avail_out == READ_BYTES && inflater->mid_frame && source->error == NULL) {
    if (xz->avail_in == 0) {
      xz->next_in = (const uint8_t *)inflater->buffer;
      xz->avail_in = read_file(source, inflater->buffer);
    }
    const lzma_ret result = lzma_code(xz, xz->avail_in == 0 ? LZMA_FINISH : LZMA_RUN);
    inflater->mid_frame = result == LZMA_OK;
    if (result == LZMA_OK || result == LZMA_STREAM_END) continue;
    source_fail(source, "the xz data %s, after byte %" PRIu64,
                result == LZMA_BUF_ERROR ? "is truncated"
                : result == LZMA_MEMLIMIT_ERROR || result == LZMA_MEM_ERROR
                    ? "needs too much memory"
                    : "is damaged",
                xz->total_out);
  }
  return READ_BYTES - xz->avail_out;
}

static size_t inflate(source_t *source, char *to) {
  inflater_t *inflater = source->inflater;
  if (inflater->context == NULL) return inflate_xz(source, to);
  ZSTD_outBuffer output = {to, READ_BYTES, 0};
  const uint64_t position = source->position + (uint64_t)(source->end - source->next);
  while (output.pos == 0 && source->error == NULL) {
    if (inflater->input.pos == inflater->input.size) {
      inflater->input = (ZSTD_inBuffer){inflater->buffer, read_file(source, inflater->buffer), 0};
    }
    if (inflater->input.size == 0 && !inflater->mid_frame) break;
    const size_t result = ZSTD_decompressStream(inflater->context, &output, &inflater->input);
    inflater->mid_frame = result != 0;
    if (ZSTD_isError(result) != 0) {
      source_fail(source, "damaged zstd data after byte %" PRIu64 ": %s", position,
                  ZSTD_getErrorName(result));
    } else if (inflater->input.size == 0 && output.pos == 0 && inflater->mid_frame) {
      source_fail(source, "the zstd data is truncated, after byte %" PRIu64, position);
    }
  }
  return output.pos;
}

size_t source_fill(source_t *source, size_t bytes) {
  if (bytes > SOURCE_WINDOW_BYTES) bytes = SOURCE_WINDOW_BYTES;
  size_t ready = (size_t)(source->end - source->next);
  source->next = memmove(source->buffer, source->next, ready);
  source->end = source->next + ready;
  for (size_t added = 1; added > 0 && ready < bytes && source->error == NULL;) {
    added = (source->inflater != NULL ? inflate : read_file)(source, source->buffer + ready);
    ready = source->error == NULL ? ready + added : 0;
    source->end = source->next + ready;
  }
  return ready;
}

/* The first `bytes` have been read as they are. */
static void start_xz(source_t *source, size_t bytes) {
  inflater_t *inflater = source->inflater = allocate(1, sizeof *inflater);
  if (lzma_stream_decoder(&inflater->xz, XZ_MEMORY_BYTES, LZMA_CONCATENATED) != LZMA_OK)
    die("out of memory");
  inflater->xz.next_in = memcpy(inflater->buffer, source->next, bytes);
  inflater->xz.avail_in = bytes;
  inflater->mid_frame = true;
  source->end = source->next;
}

void source_open_stream(source_t *source, FILE *file, const char *name) {
  const int open_error = errno;
  *source = (source_t){.name = name, .file = file, .buffer = allocate(BUFFER_BYTES, 1)};
  source->next = source->end = source->buffer;
  if (file == NULL) source_fail(source, "cannot read it: %s", strerror(open_error));
  const size_t bytes = source_fill(source, 1);
  const uint32_t magic = bytes >= sizeof magic ? read_32(source->next) : 0;
  if ((magic & 0xffffff) == 0x088b1f)
    source_fail(source, "it is compressed with gzip; only zstd and xz are read");
  static const char xz_magic[] = "\3757zXZ";
  if (bytes >= sizeof xz_magic && memcmp(source->next, xz_magic, sizeof xz_magic) == 0)
    start_xz(source, bytes);
  if (magic != ZSTD_MAGICNUMBER &&
      (magic & ZSTD_MAGIC_SKIPPABLE_MASK) != ZSTD_MAGIC_SKIPPABLE_START)
    return;
  inflater_t *inflater = source->inflater = allocate(1, sizeof *inflater);
  inflater->context = ZSTD_createDCtx();
  if (inflater->context == NULL) die("out of memory");
  (void)ZSTD_DCtx_setParameter(inflater->context, ZSTD_d_windowLogMax, LONG_WINDOW_LOG);
  inflater->input = (ZSTD_inBuffer){memcpy(inflater->buffer, source->next, bytes), bytes, 0};
  source->end = source->next;
}

void source_open(source_t *source, const char *path) {
  source_open_stream(source, strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe"), path);
}

void source_close(source_t *source) {
  if (source->file != NULL && source->file != stdin) (void)fclose(source->file);
  if (source->inflater != NULL) {
    (void)ZSTD_freeDCtx(source->inflater->context);
    lzma_end(&source->inflater->xz);
  }
  free(source->inflater);
  free(source->buffer);
  free(source->error);
}

void source_finish(source_t *source) {
  if (source->error != NULL) die("%s", source->error);
  source_close(source);
}

const char *source_take_record(source_t *source, size_t bytes) {
  const size_t ready = source_peek(source, bytes);
  if (ready > 0 && ready < bytes) {
    source_fail(source,
                "truncated at byte %" PRIu64 ": a record has %zu bytes, but only %zu follow",
                source->position, bytes, ready);
  }
  if (ready < bytes) return NULL;
  source_skip(source, bytes);
  return source->next - bytes;
}
