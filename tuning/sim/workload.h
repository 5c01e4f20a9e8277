/* A trace in memory, read once for all the caches. Objects are numbered from 1, so a cache needs an
 * array and no hash table. */
#ifndef WEIR_TUNING_WORKLOAD_H
#define WEIR_TUNING_WORKLOAD_H

#include "tuning/input/reader.h"

#define NO_NEXT_ACCESS UINT32_MAX

/* Of a request in a block cache trace. */
typedef struct detail {
  uint32_t get;                   /* The low half of the get's id; 0 unless it is a single get. */
  uint32_t row_object, row_bytes; /* Rows are objects too, if a hybrid cache needs them. */
  uint16_t family;
  uint8_t type, level;
  bool no_insert, was_hit;
} detail_t;

/* A second that has requests, counted from the first. */
typedef struct second {
  uint64_t number;
  uint32_t first_request;
} second_t;

typedef struct sim_trace {
  uint32_t count, objects;
  uint32_t *object;      /* By request. */
  uint32_t *bytes;       /* By request; NULL if every size is 1. */
  uint32_t *next_access; /* By request; NULL until sim_trace_foresee(). */
  detail_t *details;     /* By request; NULL unless the format has them. */
  second_t *seconds;
  size_t second_count;
  uint64_t working_set_bytes;
} sim_trace_t;

typedef struct load_options {
  uint64_t max_requests; /* 0 for all. */
  double sample_ratio;   /* The part of the objects to keep. */
  bool ignore_sizes, with_rows;
} load_options_t;

/* Dies if the trace is bad. */
sim_trace_t sim_trace_load(reader_t *reader, const load_options_t *options);
void sim_trace_foresee(sim_trace_t *trace);
void sim_trace_free(sim_trace_t *trace);

/* The first request at or after that many seconds. */
uint32_t sim_trace_request_at(const sim_trace_t *trace, uint64_t seconds);

static inline uint32_t sim_trace_bytes(const sim_trace_t *trace, uint32_t request) {
  return trace->bytes != NULL ? trace->bytes[request] : 1;
}

#endif
