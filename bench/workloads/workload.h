/* Workloads: a mix of operations and a distribution of rows, and a stream drawn from one. */
#ifndef WEIR_BENCH_WORKLOAD_H
#define WEIR_BENCH_WORKLOAD_H

#include <stdatomic.h>
#include <stdbool.h>

#include "bench/workloads/key_trace.h"
#include "bench/workloads/zipfian.h"

typedef enum operation_kind {
  OP_READ,
  OP_UPDATE,
  OP_INSERT,
  OP_SCAN,
  OP_READ_MODIFY_WRITE,
  OP_READ_MISSING,
  OP_SNAPSHOT_READ,
  OP_DELETE,
  OP_SPEND, /* Gets and deletes an older row, and inserts this one. The writes are batched. */
  OP_KINDS
} operation_kind_t;

typedef struct operation {
  uint64_t row;
  union {
    uint32_t scan_rows;
    uint32_t age_rows; /* How far before `row` the spent row is. */
    uint32_t value_bytes;
  };
  operation_kind_t kind;
  /* If not 0, `row` is an id in a trace, and the value has `value_bytes`. */
  uint16_t traced_key_bytes;
} operation_t;

typedef enum distribution {
  /* YCSB's, in the order of its names. */
  DRAW_UNIFORM,
  DRAW_SCRAMBLED_ZIPFIAN,
  DRAW_LATEST,
  DRAW_HOTSPOT,
  DRAW_SEQUENTIAL,
  DRAW_EXPONENTIAL,
  /* Weir's reference workloads. */
  DRAW_ZIPF,
  DRAW_HOT_SET,
  DRAW_PHASES, /* The hot set and uniform, in turn. */
  /* The field workloads. A skewed rank is log-uniform. */
  DRAW_SKEWED,
  DRAW_CLUSTERED, /* Skewed over runs of adjacent rows, uniform within one. */
  DRAW_NESTED,    /* Skewed over runs, and again within one. */
  DRAW_USERS,     /* The first row of a user, skewed over users. */
  DRAW_TRACE,     /* A trace's operations, with its keys hashed to rows. */
  DRAW_REPLAY     /* The same, with its own keys and sizes. */
} distribution_t;

typedef struct workload {
  double proportions[OP_KINDS]; /* Need not sum to 1. */
  distribution_t distribution;
  uint64_t rows;
  uint64_t operations; /* How many are expected in all, which bounds the inserts. */
  bool ordered;        /* YCSB's record numbers are key order; otherwise they are scattered. */
  double theta;

  /* For the hot set and the hotspot: `hot_share` of the draws go to `hot_rows` rows, which for the
   * hot set are scattered over the first `hot_span` of the key space. */
  double hot_share, hot_span;
  uint64_t hot_rows;
  uint64_t phase_operations;

  double exponential_share, exponential_span; /* That share of the draws falls in that span. */
  uint32_t min_scan_rows, max_scan_rows;
  bool zipfian_scans;
  key_trace_t *trace; /* The caller sets it if workload_needs_trace(). */
} workload_t;

/* Sets up a reference or field workload, ycsba to ycsbf, or "ycsb" with YCSB's defaults. False if
 * `name` is none of them. */
bool workload_named(const char *name, uint64_t rows, workload_t *workload);

bool workload_needs_trace(const workload_t *workload);
bool workload_writes(const workload_t *workload);

/* A request of a trace, with its own key and size. */
operation_t operation_replaying(const key_request_t *request);

typedef struct stream {
  const workload_t *workload;
  _Atomic(uint64_t) *row_count; /* Shared by the streams of one run; inserts raise it. */
  random_t random;
  uint64_t drawn;
  double total_proportion;
  zipfian_t rows, scan_rows;
} stream_t;

stream_t stream_start(const workload_t *workload, _Atomic(uint64_t) *row_count, uint64_t seed);
operation_t stream_next(stream_t *stream);

#endif
