#include "bench/compare/trial.h"

#include <inttypes.h>
#include <malloc.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "bench/compare/cases.h"
#include "bench/compare/fixture.h"
#include "bench/stores/folder.h"

/* Operations are drawn this many at a time, outside the timed part. One in LATENCY_INTERVAL is
 * timed by itself, since two clock reads take as long as a cache hit. */
enum { BATCH_OPERATIONS = 32768, LATENCY_INTERVAL = 16 };

/* A move of this part of the budget counts as not having settled. */
static const double LARGE_MOVE = 0.05;

typedef struct request {
  uint64_t operations;
  bool measured;
  bool settles; /* It ends when the compactions have. */
} request_t;

typedef struct lane {
  _Alignas(64) client_t client;
  const operation_t *operations;
  size_t count;
  uint64_t start_ns, end_ns;
  slice_t spent; /* Its own thread's CPU time, reads and latencies in this slice. */
} lane_t;

/* What the decision callback has seen of the measured windows. */
typedef struct watch {
  pthread_mutex_t lock;
  const match_case_t *match_case;
  bool measuring;
  histogram_t error_ppm;
  double gets, data_bytes;
  double settle_gets[PHASE_COUNT];
} watch_t;

typedef struct runner {
  const match_case_t *match_case;
  const contender_t *contender;
  bool buffered;
  const char *path;

  rows_t rows;
  weir_t *weir;
  lane_t *lanes;
  operation_t *batch;
  _Atomic(uint64_t) row_count;
  stream_t streams[2]; /* The measured one is the same for everyone, however long the warm-up. */
  double baseline_bytes;
  bool counting;
  io_counts_t io_start; /* At the first measured slice. */
  watch_t watch;
} runner_t;

static double anonymous_bytes(void) {
  const uint64_t kibibytes = io_figure("/proc/self/smaps_rollup", "Anonymous:");
  if (kibibytes == 0) die("cannot read /proc/self/smaps_rollup, which weir compare measures with");
  return (double)kibibytes * KIBIBYTE;
}

static void observe(void *context, const weir_record_t *decision) {
  watch_t *watch = context;
  const double cost_ns = weir_record_number(decision, "cost_ns");
  const double error = fabs(weir_record_number(decision, "predicted_cost_ns") / cost_ns - 1);
  const double data_bytes = weir_record_number(decision, "data_bytes");
  const double phase_gets = (double)watch->match_case->workload.phase_operations;
  pthread_mutex_lock(&watch->lock);
  if (watch->measuring) {
    if (isfinite(error)) histogram_add(&watch->error_ppm, (uint64_t)(error * 1e6));
    watch->gets += weir_record_number(decision, "hit_dc") + weir_record_number(decision, "hit_lm") +
                   weir_record_number(decision, "miss_lm") +
                   weir_record_number(decision, "other_gets");
    const size_t phase = (size_t)(fmax(watch->gets - 1, 0) / phase_gets);
    const bool large =
        fabs(data_bytes - watch->data_bytes) > LARGE_MOVE * (double)watch->match_case->budget_bytes;
    if (large && phase < PHASE_COUNT)
      watch->settle_gets[phase] = watch->gets - (double)phase * phase_gets;
  }
  watch->data_bytes = data_bytes;
  pthread_mutex_unlock(&watch->lock);
}

static slice_t thread_totals(void) {
  struct timespec cpu = {0, 0};
  (void)clock_gettime(CLOCK_THREAD_CPUTIME_ID, &cpu);
  slice_t totals = {.cpu_ns = (uint64_t)cpu.tv_sec * 1000000000U + (uint64_t)cpu.tv_nsec};
  io_thread_reads(&totals.read_calls, &totals.read_bytes);
  return totals;
}

static void run_lane(void *argument) {
  lane_t *lane = argument;
  const slice_t before = thread_totals();
  lane->start_ns = now_ns();
  for (size_t i = 0; i < lane->count; i++) {
    const uint64_t start_ns = i % LATENCY_INTERVAL == LATENCY_INTERVAL - 1 ? now_ns() : 0;
    client_perform(&lane->client, &lane->operations[i]);
    if (start_ns != 0) histogram_add(&lane->spent.latency, now_ns() - start_ns);
  }
  lane->end_ns = now_ns();
  const slice_t after = thread_totals();
  lane->spent.cpu_ns += after.cpu_ns - before.cpu_ns;
  lane->spent.read_calls += after.read_calls - before.read_calls;
  lane->spent.read_bytes += after.read_bytes - before.read_bytes;
}

static uint64_t run_batch(runner_t *runner, stream_t *stream, size_t count) {
  const size_t threads = (size_t)runner->match_case->suite->threads;
  for (size_t i = 0; i < count; i++) runner->batch[i] = stream_next(stream);
  for (size_t i = 0; i < threads; i++) {
    runner->lanes[i].operations = runner->batch + count * i / threads;
    runner->lanes[i].count = count * (i + 1) / threads - count * i / threads;
  }
  if (threads == 1) {
    run_lane(runner->lanes);
  } else {
    run_threads(run_lane, runner->lanes, threads, sizeof(lane_t), NULL);
  }
  uint64_t start_ns = UINT64_MAX, end_ns = 0;
  for (const lane_t *lane = runner->lanes; lane < runner->lanes + threads; lane++) {
    if (lane->start_ns < start_ns) start_ns = lane->start_ns;
    if (lane->end_ns > end_ns) end_ns = lane->end_ns;
  }
  return end_ns - start_ns;
}

static uint64_t run_operations(runner_t *runner, stream_t *stream, uint64_t operations) {
  uint64_t time_ns = 0;
  for (uint64_t left = operations, count; left > 0; left -= count) {
    count = left < BATCH_OPERATIONS ? left : BATCH_OPERATIONS;
    time_ns += run_batch(runner, stream, (size_t)count);
  }
  return time_ns;
}

/* The first touch of each mapped page faults even though it is cached. A scan gets that over with.
 */
static uint64_t warm_up_mapped(runner_t *runner, stream_t *stream, uint64_t operations) {
  store_t *store = runner->lanes[0].client.store;
  (void)run_operations(runner, stream, operations / 8);
  if (operations > 0) (void)store->methods->scan(store, "", 0, UINT32_MAX);
  return run_operations(runner, stream, operations - operations / 8);
}

static slice_t weir_totals(const runner_t *runner) {
  weir_record_t *stats = weir_stats(runner->weir);
  const slice_t totals = {.data_bytes = weir_record_number(stats, "data_bytes"),
                          .meta_bytes = weir_record_number(stats, "meta_bytes"),
                          .block_bytes = weir_record_number(stats, "block_bytes"),
                          .compressed_bytes = weir_record_number(stats, "compressed_bytes"),
                          .skips_filters = weir_record_number(stats, "skip_filters"),
                          .packs_rows = weir_record_number(stats, "pack_rows"),
                          .admits_writes = weir_record_number(stats, "admit_writes"),
                          .resizes = weir_record_number(stats, "resizes"),
                          .controller_ns = weir_record_number(stats, "controller_cpu_ns")};
  weir_record_free(stats);
  return totals;
}

static void check_all_found(const runner_t *runner, const client_t *client) {
  const double *shares = runner->match_case->workload.proportions;
  /* With several threads, a read can overtake the insert that it follows. */
  const key_trace_t *trace = runner->match_case->workload.trace;
  const bool may_miss = shares[OP_READ_MISSING] + shares[OP_SPEND] > 0 ||
                        (trace != NULL && trace->has_deletes) ||
                        (shares[OP_INSERT] > 0 && runner->match_case->suite->threads > 1);
  if (!may_miss && client->found != client->reads) {
    die("%s found only %" PRIu64 " of %" PRIu64 " rows", family_name(runner->contender->family),
        client->found, client->reads);
  }
}

static slice_t run_slice(runner_t *runner, request_t request) {
  watch_t *watch = &runner->watch;
  pthread_mutex_lock(&watch->lock);
  watch->measuring = request.measured;
  pthread_mutex_unlock(&watch->lock);
  const slice_t before = weir_totals(runner);
  if (request.measured && !runner->counting) runner->io_start = io_counts_now(runner->path);
  runner->counting |= request.measured;
  stream_t *stream = &runner->streams[request.measured];
  const uint64_t time_ns =
      request.measured || runner->buffered || runner->match_case->regime != REGIME_WARM
          ? run_operations(runner, stream, request.operations)
          : warm_up_mapped(runner, stream, request.operations);
  if (request.settles) io_wait_until_quiet();
  slice_t slice = weir_totals(runner);
  if (request.measured)
    slice.io = io_usage_since(&runner->io_start, runner->path,
                              runner->match_case->regime == REGIME_STORAGE);
  slice.operations = request.operations;
  slice.time_ns = time_ns;
  slice.resizes -= before.resizes;
  slice.controller_ns -= before.controller_ns;
  slice.memory_bytes = anonymous_bytes() - runner->baseline_bytes;
  for (lane_t *lane = runner->lanes; lane < runner->lanes + runner->match_case->suite->threads;
       lane++) {
    check_all_found(runner, &lane->client);
    slice.cpu_ns += lane->spent.cpu_ns;
    slice.read_calls += lane->spent.read_calls;
    slice.read_bytes += lane->spent.read_bytes;
    histogram_merge(&slice.latency, &lane->spent.latency);
    lane->spent = (slice_t){0};
  }
  pthread_mutex_lock(&watch->lock);
  slice.prediction_error =
      watch->error_ppm.count > 0 ? histogram_quantile_us(&watch->error_ppm, 0.5) / 1000 : NAN;
  memcpy(slice.settle_gets, watch->settle_gets, sizeof slice.settle_gets);
  pthread_mutex_unlock(&watch->lock);
  return slice;
}

/* What an engine takes with an empty database is not cache, so memory is measured from after that.
 */
static void take_baseline(runner_t *runner, const store_config_t *config) {
  char *path = format_string("%s-empty", runner->path);
  folder_remove(path);
  store_t *store = store_open(config, NULL, path);
  store->methods->close(store);
  folder_remove(path);
  free(path);
  (void)malloc_trim(0);
  runner->baseline_bytes = anonymous_bytes();
}

static void serve(int socket, void *context) {
  runner_t *runner = context;
  const match_case_t *match_case = runner->match_case;
  const size_t threads = (size_t)match_case->suite->threads;
  store_config_t config = runner->contender->store;
  if (match_case->regime == REGIME_STORAGE)
    config.io = runner->buffered ? STORE_IO_PREAD : STORE_IO_DIRECT;
  rows_init(&runner->rows, &match_case->suite->rows);
  runner->row_count = match_case->workload.rows;
  for (uint64_t i = 0; i < 2; i++)
    runner->streams[i] = stream_start(&match_case->workload, &runner->row_count, i);
  runner->batch = allocate(BATCH_OPERATIONS, sizeof(operation_t));
  memset(runner->batch, 1, BATCH_OPERATIONS * sizeof(operation_t));
  runner->lanes = aligned_alloc(_Alignof(lane_t), threads * sizeof(lane_t));
  if (runner->lanes == NULL) die("out of memory");
  memset(runner->lanes, 0, threads * sizeof(lane_t));
  take_baseline(runner, &config);

  if (runs_weir(runner->contender)) {
    const char *io = match_case->regime != REGIME_STORAGE ? ""
                     : runner->buffered                   ? "io=pread,"
                                                          : "io=direct,";
    char *options = format_string("budget=%" PRId64 ",%s%s", match_case->budget_bytes, io,
                                  runner->contender->label);
    runner->weir = store_create_weir(options);
    free(options);
    weir_set_callback(runner->weir, observe, &runner->watch);
    runner->watch.data_bytes = weir_totals(runner).data_bytes;
    /* Like the tuned peers, it may keep every table's descriptor. */
    if (match_case->regime != REGIME_PAGED) config.open_files = INT32_MAX;
  }
  store_t *store = store_open(&config, runner->weir, runner->path);
  for (size_t i = 0; i < threads; i++)
    client_init(&runner->lanes[i].client, store, &runner->rows, true);
  for (request_t request; child_try_receive(socket, &request, sizeof request);) {
    const slice_t slice = run_slice(runner, request);
    child_send(socket, &slice, sizeof slice);
  }
}

trial_t trial_start(const match_case_t *match_case, const contender_t *contender, bool buffered,
                    size_t slot) {
  trial_t trial = {.path = format_string("%s/weir-trial-%zu", match_case->suite->folder, slot)};
  folder_remove(trial.path);
  if (!case_is(match_case, "fillrandom")) {
    char *fixture = fixture_path(match_case->suite, &contender->store);
    folder_clone(fixture, trial.path);
    if (buffered || match_case->regime == REGIME_WARM) folder_preload(trial.path);
    if (match_case->regime == REGIME_PAGED) folder_evict(trial.path);
    free(fixture);
  }
  runner_t runner = {.match_case = match_case,
                     .contender = contender,
                     .buffered = buffered,
                     .path = trial.path,
                     .watch = {.lock = PTHREAD_MUTEX_INITIALIZER, .match_case = match_case}};
  trial.child = child_start(serve, &runner);
  return trial;
}

static void send_request(const trial_t *trial, uint64_t operations, bool measured, bool settles) {
  request_t request;
  memset(&request, 0, sizeof request);
  request.operations = operations;
  request.measured = measured;
  request.settles = settles;
  (void)kill(trial->child.process, SIGCONT);
  child_send(trial->child.socket, &request, sizeof request);
}

void trial_begin(const trial_t *trial, uint64_t operations, bool measured) {
  send_request(trial, operations, measured, false);
}

slice_t trial_end(const trial_t *trial) {
  slice_t slice;
  child_receive(&trial->child, &slice, sizeof slice);
  (void)kill(trial->child.process, SIGSTOP);
  return slice;
}

io_usage_t trial_settle(const trial_t *trial, bool measured) {
  send_request(trial, 0, measured, true);
  return trial_end(trial).io;
}

void trial_stop(trial_t *trial) {
  child_stop(&trial->child);
  folder_remove(trial->path);
  free(trial->path);
}
