#include "bench/workloads/workload.h"

#include <math.h>
#include <string.h>

#include "bench/workloads/docs.h"
#include "cli/support/tool.h"

/* YCSB draws a rank among this many, whatever the record count, and hashes it onto the records. */
#define SCRAMBLED_RANKS UINT64_C(10000000000)

/* The reference workloads scale with the data: at 4,000,000 rows the hot set has 40,000 and a phase
 * 500,000 gets. */
enum { ROWS_PER_HOT_ROW = 100, ROWS_PER_PHASE_GET = 8 };
enum { RUN_ROWS = 2000, SOCIAL_SCAN_ROWS = 10 };

static const struct {
  const char *name;
  distribution_t distribution;
  double proportions[OP_KINDS];
  double hot_share, hot_span;
} PRESETS[] = {
    {"zipf", DRAW_ZIPF, {[OP_READ] = 1}, 0, 0},
    {"hot", DRAW_HOT_SET, {[OP_READ] = 1}, 0.95, 1},
    {"range", DRAW_HOT_SET, {[OP_READ] = 1}, 0.99, 0.1},
    {"uniform", DRAW_UNIFORM, {[OP_READ] = 1}, 0, 0},
    {"phases", DRAW_PHASES, {[OP_READ] = 1}, 0.95, 1},
    {"readmissing", DRAW_UNIFORM, {[OP_READ_MISSING] = 1}, 0, 0},
    {"fillrandom", DRAW_UNIFORM, {[OP_UPDATE] = 1}, 0, 0},
    {"skewed", DRAW_SKEWED, {[OP_READ] = 1}, 0, 0},
    {"snapshot", DRAW_SKEWED, {[OP_SNAPSHOT_READ] = 1}, 0, 0},
    {"clustered", DRAW_CLUSTERED, {[OP_READ] = 1}, 0, 0},
    {"pages", DRAW_USERS, {[OP_SCAN] = 1}, 0, 0},
    {"social", DRAW_NESTED, {[OP_READ] = 0.83, [OP_UPDATE] = 0.14, [OP_SCAN] = 0.03}, 0, 0},
    {"spend", DRAW_SKEWED, {[OP_SPEND] = 1}, 0, 0},
    {"fewputs", DRAW_SKEWED, {[OP_READ] = 0.98, [OP_UPDATE] = 0.02}, 0, 0},
    {"trace", DRAW_TRACE, {[OP_READ] = 1}, 0, 0},
    {"replay", DRAW_REPLAY, {[OP_READ] = 1}, 0, 0},
    {"ycsb", DRAW_UNIFORM, {[OP_READ] = 0.95, [OP_UPDATE] = 0.05}, 0, 0},
    {"ycsba", DRAW_SCRAMBLED_ZIPFIAN, {[OP_READ] = 0.5, [OP_UPDATE] = 0.5}, 0, 0},
    {"ycsbb", DRAW_SCRAMBLED_ZIPFIAN, {[OP_READ] = 0.95, [OP_UPDATE] = 0.05}, 0, 0},
    {"ycsbc", DRAW_SCRAMBLED_ZIPFIAN, {[OP_READ] = 1}, 0, 0},
    {"ycsbd", DRAW_LATEST, {[OP_READ] = 0.95, [OP_INSERT] = 0.05}, 0, 0},
    {"ycsbe", DRAW_SCRAMBLED_ZIPFIAN, {[OP_SCAN] = 0.95, [OP_INSERT] = 0.05}, 0, 0},
    {"ycsbf", DRAW_SCRAMBLED_ZIPFIAN, {[OP_READ] = 0.5, [OP_READ_MODIFY_WRITE] = 0.5}, 0, 0},
};

static uint64_t at_least_one(uint64_t count) {
  return count > 0 ? count : 1;
}

bool workload_named(const char *name, uint64_t rows, workload_t *workload) {
  size_t i = 0;
  while (i < COUNT_OF(PRESETS) && strcmp(PRESETS[i].name, name) != 0) i++;
  if (i == COUNT_OF(PRESETS)) return false;
  *workload = (workload_t){.distribution = PRESETS[i].distribution,
                           .rows = at_least_one(rows),
                           .operations = rows,
                           .theta = 0.99,
                           .hot_share = PRESETS[i].hot_share,
                           .hot_span = PRESETS[i].hot_span,
                           .hot_rows = at_least_one(rows / ROWS_PER_HOT_ROW),
                           .phase_operations = at_least_one(rows / ROWS_PER_PHASE_GET),
                           .min_scan_rows = 1,
                           .max_scan_rows = strcmp(name, "ycsbe") == 0 ? 100 : 1000};
  if (workload->distribution == DRAW_USERS)
    workload->min_scan_rows = workload->max_scan_rows = DOCS_PER_USER;
  if (workload->distribution == DRAW_NESTED)
    workload->min_scan_rows = workload->max_scan_rows = SOCIAL_SCAN_ROWS;
  memcpy(workload->proportions, PRESETS[i].proportions, sizeof workload->proportions);
  return true;
}

bool workload_needs_trace(const workload_t *workload) {
  return workload->distribution == DRAW_TRACE || workload->distribution == DRAW_REPLAY;
}

bool workload_writes(const workload_t *workload) {
  if (workload->trace != NULL) return workload->trace->has_sets || workload->trace->has_deletes;
  const double *share = workload->proportions;
  return share[OP_UPDATE] + share[OP_INSERT] + share[OP_READ_MODIFY_WRITE] + share[OP_SPEND] > 0;
}

stream_t stream_start(const workload_t *workload, _Atomic(uint64_t) *row_count, uint64_t seed) {
  stream_t stream = {.workload = workload, .row_count = row_count, .random = {scramble(seed)}};
  for (int kind = 0; kind < OP_KINDS; kind++)
    stream.total_proportion += workload->proportions[kind];
  const bool scrambled = workload->distribution == DRAW_SCRAMBLED_ZIPFIAN;
  stream.rows = zipfian_over(scrambled ? SCRAMBLED_RANKS : workload->rows, workload->theta);
  stream.scan_rows = zipfian_over(workload->max_scan_rows - workload->min_scan_rows + 1U, 0.99);
  return stream;
}

static uint64_t draw_hot_set(stream_t *stream) {
  const workload_t *workload = stream->workload;
  if (random_unit(&stream->random) >= workload->hot_share) {
    return random_below(&stream->random, workload->rows);
  }
  const uint64_t span = at_least_one((uint64_t)((double)workload->rows * workload->hot_span));
  return permute(
      random_below(&stream->random, workload->hot_rows < span ? workload->hot_rows : span), span);
}

static uint64_t draw_hotspot(stream_t *stream) {
  const workload_t *workload = stream->workload;
  const uint64_t hot = workload->hot_rows, cold = workload->rows - hot;
  if (cold == 0 || (hot > 0 && random_unit(&stream->random) < workload->hot_share)) {
    return random_below(&stream->random, hot);
  }
  return hot + random_below(&stream->random, cold);
}

/* YCSB leaves room for twice the inserts it expects, so that a row's popularity never shifts, and
 * draws again if it picks one that is yet to come. */
static uint64_t draw_scrambled(stream_t *stream, uint64_t present) {
  const workload_t *workload = stream->workload;
  const double inserts =
      (double)workload->operations * workload->proportions[OP_INSERT] / stream->total_proportion;
  const uint64_t records = workload->rows + (uint64_t)(2 * inserts);
  uint64_t record = 0;
  do {
    record = ycsb_hash(zipfian_rank(&stream->rows, &stream->random)) % records;
  } while (record >= present);
  return record;
}

static uint64_t draw_exponential(stream_t *stream, uint64_t present) {
  const workload_t *workload = stream->workload;
  const double rate =
      -log(1 - workload->exponential_share) / (workload->exponential_span * (double)workload->rows);
  /* The inverse of the distribution, cut off at the oldest record. */
  const double reach = 1 - exp(-rate * (double)present);
  const uint64_t age = (uint64_t)(-log(1 - random_unit(&stream->random) * reach) / rate);
  return age < present ? present - 1 - age : 0;
}

/* In [0, count), each doubling of the rank as likely as the next: close to Zipf 1. */
static uint64_t skewed_rank(stream_t *stream, uint64_t count) {
  const uint64_t rank = (uint64_t)pow((double)count + 1, random_unit(&stream->random)) - 1;
  return rank < count ? rank : count - 1;
}

/* The first row of a run of `run_rows`. Ranks are hashed onto runs, as YCSB does with rows. */
static uint64_t draw_run(stream_t *stream, uint64_t run_rows) {
  const uint64_t runs = at_least_one(stream->workload->rows / run_rows);
  return scramble(1 + skewed_rank(stream, runs)) % runs * run_rows;
}

static uint64_t draw_within_run(stream_t *stream, bool skewed) {
  const uint64_t rows = stream->workload->rows < RUN_ROWS ? stream->workload->rows : RUN_ROWS;
  const uint64_t first = draw_run(stream, rows);
  return first + (skewed ? skewed_rank(stream, rows) : random_below(&stream->random, rows));
}

static uint64_t row_of_record(const workload_t *workload, uint64_t record) {
  return workload->ordered || record >= workload->rows ? record : permute(record, workload->rows);
}

static uint64_t draw_row(stream_t *stream) {
  const workload_t *workload = stream->workload;
  const uint64_t present = atomic_load_explicit(stream->row_count, memory_order_relaxed);
  switch (workload->distribution) {
    case DRAW_SCRAMBLED_ZIPFIAN:
      return draw_scrambled(stream, present);
    case DRAW_LATEST:
      zipfian_grow(&stream->rows, present);
      return row_of_record(workload, present - 1 - zipfian_rank(&stream->rows, &stream->random));
    case DRAW_HOTSPOT:
      return row_of_record(workload, draw_hotspot(stream));
    case DRAW_SEQUENTIAL:
      return row_of_record(workload, stream->drawn % workload->rows);
    case DRAW_EXPONENTIAL:
      return row_of_record(workload, draw_exponential(stream, present));
    case DRAW_ZIPF:
      return permute(zipfian_rank(&stream->rows, &stream->random), workload->rows);
    case DRAW_PHASES:
      if (stream->drawn / workload->phase_operations % 2 == 0) return draw_hot_set(stream);
      break;
    case DRAW_HOT_SET:
      return draw_hot_set(stream);
    case DRAW_SKEWED:
      return draw_run(stream, 1);
    case DRAW_CLUSTERED:
      return draw_within_run(stream, false);
    case DRAW_NESTED:
      return draw_within_run(stream, true);
    case DRAW_USERS:
      return draw_run(stream, DOCS_PER_USER);
    case DRAW_UNIFORM:
    case DRAW_TRACE:
    case DRAW_REPLAY:
      break;
  }
  return random_below(&stream->random, workload->rows);
}

static operation_kind_t draw_kind(stream_t *stream) {
  double left = random_unit(&stream->random) * stream->total_proportion;
  operation_kind_t chosen = OP_READ;
  for (operation_kind_t kind = 0; kind < OP_KINDS && left >= 0; kind++) {
    if (stream->workload->proportions[kind] > 0) chosen = kind;
    left -= stream->workload->proportions[kind];
  }
  return chosen;
}

operation_t operation_replaying(const key_request_t *request) {
  static const operation_kind_t kinds[] = {
      [KEY_GET] = OP_READ, [KEY_SET] = OP_UPDATE, [KEY_DELETE] = OP_DELETE};
  return (operation_t){.row = request->id,
                       .value_bytes = request->value_bytes,
                       .kind = kinds[request->action],
                       .traced_key_bytes = request->key_bytes > 0 ? request->key_bytes : 1};
}

static operation_t next_traced(const workload_t *workload) {
  const operation_t operation = operation_replaying(key_trace_take(workload->trace));
  if (workload->distribution == DRAW_REPLAY) return operation;
  return (operation_t){.row = scramble(operation.row) % workload->rows, .kind = operation.kind};
}

operation_t stream_next(stream_t *stream) {
  if (stream->workload->trace != NULL) return next_traced(stream->workload);
  operation_t operation = {.kind = draw_kind(stream)};
  const bool inserts = operation.kind == OP_INSERT || operation.kind == OP_SPEND;
  operation.row = inserts ? (*stream->row_count)++ : draw_row(stream);
  if (operation.kind == OP_SPEND) {
    const uint64_t reach = operation.row < UINT32_MAX ? operation.row : UINT32_MAX;
    operation.age_rows = (uint32_t)(1 + skewed_rank(stream, at_least_one(reach)));
  }
  if (operation.kind == OP_SCAN) {
    const uint64_t extra = stream->workload->zipfian_scans
                               ? zipfian_rank(&stream->scan_rows, &stream->random)
                               : random_below(&stream->random, stream->scan_rows.count);
    operation.scan_rows = stream->workload->min_scan_rows + (uint32_t)extra;
  }
  stream->drawn++;
  return operation;
}
