/* The data sets, built once and kept, and what is measured of them. All work on a database happens
 * in a child, since LevelDB leaves a thread behind. */
#include "bench/compare/fixture.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <malloc.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bench/compare/child.h"
#include "bench/stores/folder.h"

enum { PAGE_BYTES = 4096, LONG_READ_BYTES = 65536, PROBE_READS = 400, GETS_PER_TABLE = 8 };

typedef struct job {
  const suite_t *suite;
  store_config_t store;
  const char *path;
  uint64_t tables;
} job_t;

static double run_job(void (*run)(int socket, void *job), job_t *job) {
  const child_t child = child_start(run, job);
  double result = 0;
  child_receive(&child, &result, sizeof result);
  child_stop(&child);
  return result;
}

static const char OWN_NAME[] = "weir-own";

char *fixture_own_path(const suite_t *suite) {
  return format_string("%s/%s", suite->folder, OWN_NAME);
}

char *fixture_name(const suite_t *suite, const store_config_t *store) {
  if (suite->rows.kind == DATA_SAMPLED) return format_string("%s", OWN_NAME);
  const char *engine = !store->rocksdb      ? "leveldb"
                       : store->partitioned ? "rocksdb-partitioned"
                                            : "rocksdb";
  char *rows =
      suite->rows.kind == DATA_PLAIN
          ? format_string("%" PRIu64 "x%zu-%zu", suite->rows.count, suite->rows.value_bytes,
                          suite->rows.max_value_bytes)
          : format_string("%s-%" PRIu64, data_set_of(suite->rows.kind)->name, suite->rows.count);
  char *name = format_string("weir-%s-%s-%s-bloom%" PRId64 "%s", engine, rows,
                             store->compression ? "snappy" : "plain", store->bloom_bits,
                             suite->uncompacted ? "-uncompacted" : "");
  free(rows);
  return name;
}

static void build(int socket, void *context) {
  const job_t *job = context;
  const uint64_t count = job->suite->rows.count;
  rows_t rows;
  rows_init(&rows, &job->suite->rows);
  client_t client;
  client_init(&client, store_open(&job->store, NULL, job->path), &rows, false);
  for (uint64_t i = 0; i < count; i++) {
    /* Shuffled twice, so that the order of writing says nothing of which rows are hot. */
    const uint64_t row = job->suite->uncompacted ? permute(permute(i, count), count) : i;
    client_perform(&client, &(operation_t){.kind = OP_UPDATE, .row = row});
  }
  const bool as_written = !data_set_of(rows.config.kind)->compacted;
  if (!job->suite->uncompacted && !as_written) client.store->methods->compact(client.store);
  client.store->methods->close(client.store);
  /* Reopening turns what is left in the log into a table. */
  store_t *store = store_open(&job->store, NULL, job->path);
  if (as_written) io_wait_until_quiet();
  store->methods->close(store);
  folder_evict(job->path); /* Writing it back later would disturb a measurement. */
  child_send(socket, &(double){0}, sizeof(double));
}

char *fixture_path(const suite_t *suite, const store_config_t *store) {
  char *name = fixture_name(suite, store), *path = format_string("%s/%s", suite->folder, name);
  if (access(path, F_OK) != 0) {
    (void)fprintf(stderr, "Building %s\n", path);
    char *partial = format_string("%s.partial", path);
    job_t job = {suite, suite->store, partial, 0};
    job.store.rocksdb = store->rocksdb;
    job.store.partitioned = store->partitioned;
    folder_remove(partial);
    (void)run_job(build, &job);
    if (rename(partial, path) != 0) die("cannot create '%s': %s", path, strerror(errno));
    free(partial);
  }
  free(name);
  return path;
}

static double heap_bytes(void) {
  const struct mallinfo2 heap = mallinfo2();
  return (double)heap.uordblks + (double)heap.hblkhd;
}

static void weigh_metadata(int socket, void *context) {
  const job_t *job = context;
  rows_t rows;
  rows_init(&rows, &job->suite->rows);
  client_t client;
  client_init(&client, store_open(&job->store, NULL, job->path), &rows, true);
  const double before_bytes = heap_bytes();
  const uint64_t step = rows.config.count / (job->tables * GETS_PER_TABLE + 1) + 1;
  for (uint64_t row = 0; row < rows.config.count; row += step) {
    client_perform(&client, &(operation_t){.kind = OP_READ, .row = row});
  }
  child_send(socket, &(double){fmax(heap_bytes() - before_bytes, 1)}, sizeof(double));
}

static double time_direct_reads(const char *path, size_t bytes) {
  const int descriptor = open(path, O_RDONLY | O_DIRECT | O_CLOEXEC);
  if (descriptor < 0)
    die("the storage regime needs direct I/O, but '%s': %s", path, strerror(errno));
  const uint64_t pages = (uint64_t)lseek(descriptor, 0, SEEK_END) / PAGE_BYTES + 1;
  char *buffer = aligned_alloc(PAGE_BYTES, LONG_READ_BYTES);
  random_t random = {bytes};
  const uint64_t start_ns = now_ns();
  for (int i = 0; i < PROBE_READS; i++) {
    const off_t offset = (off_t)(random_below(&random, pages) * PAGE_BYTES);
    if (pread(descriptor, buffer, bytes, offset) < 0)
      die("cannot read '%s': %s", path, strerror(errno));
  }
  const double mean_ns = (double)(now_ns() - start_ns) / PROBE_READS;
  free(buffer);
  close(descriptor);
  return mean_ns;
}

fixture_facts_t fixture_measure(const match_case_t *match_case) {
  const suite_t *suite = match_case->suite;
  char *path = fixture_path(suite, &suite->store), *largest = NULL;
  char *copy = format_string("%s/weir-probe", suite->folder);
  fixture_facts_t facts = {.tables = folder_tables(path, &largest)};
  if (largest == NULL) die("'%s' has no tables; remove it to have it built again", path);
  job_t job = {suite, suite->store, copy, facts.tables};
  job.store.cache_bytes = 0;
  job.store.open_files = INT32_MAX;
  job.store.io = match_case->regime == REGIME_STORAGE ? STORE_IO_PREAD : STORE_IO_DEFAULT;
  folder_remove(copy);
  folder_clone(path, copy);
  facts.metadata_bytes = run_job(weigh_metadata, &job);
  folder_remove(copy);
  if (match_case->regime == REGIME_STORAGE) {
    facts.read_ns = time_direct_reads(largest, PAGE_BYTES);
    facts.read_byte_ns = fmax(time_direct_reads(largest, LONG_READ_BYTES) - facts.read_ns, 0) /
                         (LONG_READ_BYTES - PAGE_BYTES);
  }
  free(largest);
  free(copy);
  free(path);
  return facts;
}
