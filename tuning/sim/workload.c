#include "tuning/sim/workload.h"

#include <stdlib.h>

/* Ids are looked up this many requests after they are read, by when their slots have been fetched.
 */
enum { LOOKAHEAD = 16 };

typedef struct loader {
  sim_trace_t trace;
  const load_options_t *options;
  id_map_t numbers;
  bool has_details;
  size_t room, second_room;
  uint64_t first_us;
  uint64_t waiting[LOOKAHEAD];
} loader_t;

static void number_request(loader_t *loader, uint32_t index) {
  sim_trace_t *trace = &loader->trace;
  const uint32_t known = loader->numbers.count;
  trace->object[index] = id_map_number(&loader->numbers, loader->waiting[index % LOOKAHEAD]);
  if (trace->object[index] > known) trace->working_set_bytes += sim_trace_bytes(trace, index);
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
  if (index >= LOOKAHEAD) number_request(loader, index - LOOKAHEAD);
  loader->waiting[index % LOOKAHEAD] = request->id;
  id_map_prefetch(&loader->numbers, request->id);
  trace->count++;
}

sim_trace_t sim_trace_load(reader_t *reader, const load_options_t *options) {
  loader_t loader = {.options = options, .has_details = reader->format->has_blocks};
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
  for (uint32_t i = trace->count > LOOKAHEAD ? trace->count - LOOKAHEAD : 0; i < trace->count; i++)
    number_request(&loader, i);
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
