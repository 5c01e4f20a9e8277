#include "tuning/sim/workload.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

/* Ids are numbered in batches, in a loop tight enough for many slots to be fetched at once. */
enum { BATCH_REQUESTS = 2048, LOOKAHEAD = 32 };

typedef struct loader {
  sim_trace_t trace;
  const load_options_t *options;
  id_map_t numbers;
  bool has_details;
  size_t room, second_room;
  uint64_t first_us;
  uint32_t waiting_count;
  uint64_t waiting[BATCH_REQUESTS];
} loader_t;

static void number_waiting(loader_t *loader) {
  sim_trace_t *trace = &loader->trace;
  const uint32_t count = loader->waiting_count, first = trace->count - count;
  for (uint32_t start = 0; start < count; start += LOOKAHEAD) {
    for (uint32_t i = start + LOOKAHEAD; i < start + 2 * LOOKAHEAD && i < count; i++)
      id_map_prefetch(&loader->numbers, loader->waiting[i]);
    for (uint32_t i = start; i < start + LOOKAHEAD && i < count; i++) {
      const uint32_t known = loader->numbers.count;
      trace->object[first + i] = id_map_number(&loader->numbers, loader->waiting[i]);
      trace->working_set_bytes +=
          (uint64_t)(loader->numbers.count - known) * sim_trace_bytes(trace, first + i);
    }
  }
  loader->waiting_count = 0;
}

static void grow(loader_t *loader) {
  sim_trace_t *trace = &loader->trace;
  if (trace->count == NO_NEXT_ACCESS - 1)
    die("more than %u requests; use --num-req or --sample-ratio", trace->count);
  loader->room = loader->room < UINT32_MAX / 2 ? loader->room * 2 + 4096 : NO_NEXT_ACCESS - 1;
  trace->object = reallocate(trace->object, loader->room, sizeof *trace->object);
  if (!loader->options->ignore_sizes)
    trace->bytes = reallocate(trace->bytes, loader->room, sizeof *trace->bytes);
  if (loader->has_details)
    trace->details = reallocate(trace->details, loader->room, sizeof *trace->details);
}

/* Records of one size give the number of requests, or under zstd a start. */
static void reserve_for_file(loader_t *loader, const reader_t *reader) {
  struct stat status;
  if (reader->record_bytes == 0 || loader->options->sample_ratio < 1 ||
      loader->options->max_requests > 0 || fstat(fileno(reader->source.file), &status) != 0)
    return;
  loader->room =
      (size_t)fmin((double)status.st_size / (double)reader->record_bytes, NO_NEXT_ACCESS - 1);
  loader->trace.object = allocate_table(loader->room, sizeof(uint32_t));
  if (!loader->options->ignore_sizes)
    loader->trace.bytes = allocate_table(loader->room, sizeof(uint32_t));
}

static detail_t detail_of(loader_t *loader, const block_access_t *block) {
  detail_t detail = {
      .get = block->caller == CALLER_GET ? (uint32_t)block->get_id : 0,
      .row_bytes = loader->options->ignore_sizes && block->row_bytes > 0 ? 1 : block->row_bytes,
      .family = (uint16_t)block->family,
      .type = block->type,
      .level = (uint8_t)block->level,
      .no_insert = block->no_insert,
      .was_hit = block->was_hit};
  if (loader->options->with_rows && detail.get != 0) {
    detail.row_object = id_map_number(&loader->numbers,
                                      ~weir_hash_word(weir_hash_word(block->row_id) + block->file));
  }
  return detail;
}

static void append(loader_t *loader, const request_t *request) {
  sim_trace_t *trace = &loader->trace;
  const uint32_t index = trace->count;
  if (index == loader->room) grow(loader);
  if (index == 0) loader->first_us = request->time_us;
  /* Time that runs backwards stands still. */
  const uint64_t second = request->time_us > loader->first_us
                              ? (request->time_us - loader->first_us) / MICROSECONDS
                              : 0;
  if (index == 0 || second > trace->seconds[trace->second_count - 1].number) {
    grow_to_hold(&trace->seconds, &loader->second_room, trace->second_count, sizeof(second_t));
    trace->seconds[trace->second_count++] = (second_t){second, index};
  }
  if (trace->bytes != NULL) trace->bytes[index] = request->bytes;
  if (trace->details != NULL) trace->details[index] = detail_of(loader, &request->block);
  loader->waiting[loader->waiting_count++] = request->id;
  trace->count++;
  if (loader->waiting_count == BATCH_REQUESTS) number_waiting(loader);
}

sim_trace_t sim_trace_load(reader_t *reader, const load_options_t *options) {
  loader_t loader = {.options = options, .has_details = reader->format->has_blocks};
  reserve_for_file(&loader, reader);
  const uint64_t limit = (uint64_t)(options->sample_ratio * 0x1p32);
  for (request_t request = {0};
       (options->max_requests == 0 || reader->count < options->max_requests) &&
       reader_next(reader, &request);) {
    if (options->sample_ratio >= 1 || weir_hash_word(~request.id) >> 32 < limit)
      append(&loader, &request);
  }
  reader_check(reader);
  sim_trace_t *trace = &loader.trace;
  if (trace->count == 0)
    die("%s: the sample has no requests; raise --sample-ratio", reader->source.name);
  number_waiting(&loader);
  trace->objects = loader.numbers.count;
  id_map_free(&loader.numbers);
  return *trace;
}

void sim_trace_foresee(sim_trace_t *trace) {
  if (trace->next_access != NULL) return;
  trace->next_access = allocate(trace->count, sizeof *trace->next_access);
  uint32_t *upcoming = allocate((size_t)trace->objects + 1, sizeof *upcoming);
  for (uint32_t i = trace->count; i > 0; i--) {
    uint32_t *next = &upcoming[trace->object[i - 1]];
    trace->next_access[i - 1] = *next != 0 ? *next - 1 : NO_NEXT_ACCESS;
    *next = i;
  }
  free(upcoming);
}

uint32_t sim_trace_request_at(const sim_trace_t *trace, uint64_t seconds) {
  for (size_t i = 0; i < trace->second_count; i++) {
    if (trace->seconds[i].number >= seconds) return trace->seconds[i].first_request;
  }
  return trace->count;
}

void sim_trace_free(sim_trace_t *trace) {
  free(trace->object);
  free(trace->bytes);
  free(trace->next_access);
  free(trace->details);
  free(trace->seconds);
}
