/* Failing system calls and damaged files. The linker's --wrap puts the faults under Weir's own
 * calls. */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tests/support/database.h"
#include "tests/support/foreign.h"

/* Each counts down, and the call that takes it to 0 fails. */
static _Atomic(long) allocations_left, threads_left;
static _Atomic(read_fault_t) pread_fault;
static _Atomic(bool) reads_trickle, direct_io_refused;

static bool runs_out(_Atomic(long) *left) {
  const bool fails = *left > 0 && --*left == 0;
  if (fails) errno = ENOMEM;
  return fails;
}

#define FAILING(type, name, failure, parameters, arguments)                   \
  type __real_##name parameters, __wrap_##name parameters;                    \
  type __wrap_##name parameters {                                             \
    return runs_out(&allocations_left) ? (failure) : __real_##name arguments; \
  }
typedef void *pointer_t;
FAILING(pointer_t, malloc, NULL, (size_t bytes), (bytes))
FAILING(pointer_t, calloc, NULL, (size_t count, size_t bytes), (count, bytes))
FAILING(pointer_t, realloc, NULL, (void *memory, size_t bytes), (memory, bytes))
FAILING(pointer_t, aligned_alloc, NULL, (size_t alignment, size_t bytes), (alignment, bytes))
FAILING(pointer_t, strdup, NULL, (const char *string), (string))
FAILING(int, posix_memalign, ENOMEM, (void **memory, size_t alignment, size_t bytes),
        (memory, alignment, bytes))
FAILING(pointer_t, _ZnwmRKSt9nothrow_t, NULL, (size_t bytes, const void *tag), (bytes, tag))
FAILING(pointer_t, _ZnamRKSt9nothrow_t, NULL, (size_t bytes, const void *tag), (bytes, tag))

__typeof__(mmap) __real_mmap64, __wrap_mmap64;
__typeof__(pthread_create) __real_pthread_create, __wrap_pthread_create;
__typeof__(pread) __real_pread64, __wrap_pread64;
int __real_open64(const char *path, int flags, mode_t mode),
    __wrap_open64(const char *path, int flags, mode_t mode);

void *__wrap_mmap64(void *at, size_t bytes, int protection, int flags, int descriptor,
                    off_t offset) {
  errno = ENOMEM;
  if (runs_out(&allocations_left)) return MAP_FAILED; /* NOLINT(performance-no-int-to-ptr) */
  return __real_mmap64(at, bytes, protection, flags, descriptor, offset);
}

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                          void *argument) {
  return runs_out(&threads_left) ? EAGAIN
                                 : __real_pthread_create(thread, attributes, run, argument);
}

ssize_t __wrap_pread64(int descriptor, void *buffer, size_t bytes, off_t offset) {
  static _Atomic(int) calls;
  errno = pread_fault == READS_FAIL ? EIO : EINTR;
  if (pread_fault != READS_WORK) return pread_fault == READS_FAIL ? -1 : 0;
  if (reads_trickle && calls++ % 3 == 0) return -1;
  return __real_pread64(descriptor, buffer, reads_trickle && bytes > 100 ? 100 : bytes, offset);
}

int __wrap_open64(const char *path, int flags, mode_t mode) {
  errno = EINVAL;
  return direct_io_refused && (flags & O_DIRECT) != 0 ? -1 : __real_open64(path, flags, mode);
}

/* LevelDB's answer in short: "error", "absent", or the value's first word. */
static uint64_t answer_for(const database_t *database, uint64_t row) {
  char key[ROW_KEY_BYTES + 1], *error = NULL;
  size_t bytes = 0;
  key_of_row(row, key);
  char *value = leveldb_get(database->db, database->read, key, ROW_KEY_BYTES, &bytes, &error);
  uint64_t answer = error != NULL ? 1 : 0;
  if (value != NULL && bytes >= sizeof answer) memcpy(&answer, value, sizeof answer);
  leveldb_free(value);
  leveldb_free(error);
  return answer;
}

enum { ABSENT = 0, FAILED = 1 };

/* Returns whether Weir got as far as an open database. */
static bool use_or_fail_clearly(database_t *database, const char *options, uint64_t expected) {
  char *message = NULL;
  weir_status_t status = weir_create(options, &database->weir, &message);
  if (status == WEIR_OK)
    status = weir_open(database->weir, database->options, database->path, &database->db, &message);
  if (status != WEIR_OK) {
    require(strstr(message, "memory") != NULL || strstr(message, "thread") != NULL);
    free(message);
    return false;
  }
  for (int pass = 0; pass < 3; pass++) {
    const uint64_t answer = answer_for(database, 7);
    require(answer == expected || answer == FAILED);
    /* A compaction that could not open a table makes LevelDB refuse writes. */
    if (pass == 1) leveldb_put(database->db, database->write, "key", 3, "value", 5, &message);
    require(message == NULL || strstr(message, "Cannot allocate memory") != NULL);
    free(message);
    message = NULL;
  }
  weir_record_free(weir_stats(database->weir));
  const weir_status_t resized = weir_set_budget(database->weir, 3 * MIB, NULL);
  require(resized == WEIR_OK || resized == WEIR_RESOURCE);
  return true;
}

static void fail_each_in_turn(_Atomic(long) *left, long at_least) {
  database_t database = database_with_rows(500, NULL);
  const uint64_t expected = answer_for(&database, 7);
  database_close(&database);
  const char *options =
      text_of("budget=1M,io=pread,compressed_share=0.1,decision_log=%s,stats_file=%s,trace=%s",
              scratch("log"), scratch("stats"), scratch("trace"));
  long nth = 0;
  for (bool reached = true; reached;) {
    *left = ++nth;
    const bool opened = use_or_fail_clearly(&database, options, expected);
    reached = atomic_exchange(left, 0) == 0;
    require(opened || reached);
    if (opened) get_rows(&database, 0, 20, 1);
    database_close(&database);
  }
  assert_between(nth, at_least, INFINITY);
  database_free(&database);
}

TEST(any_allocation_may_fail) {
  fail_each_in_turn(&allocations_left, 100);
}

TEST(any_thread_may_fail_to_start) {
  fail_each_in_turn(&threads_left, 5);
}

static void set_fault(read_fault_t fault) {
  pread_fault = fault;
  set_env_fault(fault);
}

TEST(a_failed_or_short_read_is_an_error_and_is_not_cached) {
  database_t database = database_with_rows(30000, NULL);
  for (int variant = 0; variant < 4; variant++) {
    if (variant == 2) use_faulty_env(database.options);
    database_open(&database, variant < 2 ? "policy=static,checker_rate=0,io=pread"
                                         : "policy=static,checker_rate=0");
    get_row(&database, 0);
    set_fault(variant % 2 == 0 ? READS_FAIL : READS_FALL_SHORT);
    const uint64_t in_open_table = answer_for(&database, 500),
                   in_closed_table = answer_for(&database, 29000);
    set_fault(READS_WORK);
    assert_true(in_open_table == FAILED && in_closed_table == FAILED);
    assert_stat("data_entries", 1);
    get_rows(&database, 500, 2, 28500);
  }
  database_free(&database);
}

TEST(interrupted_and_partial_reads_are_completed) {
  database_t database = database_with_rows(5000, "io=pread");
  reads_trickle = true;
  get_rows(&database, 0, 50, 100);
  reads_trickle = false;
  database_free(&database);
}

TEST(a_file_system_without_direct_io_fails_the_open) {
  database_t database = database_with_rows(100, NULL);
  database_close(&database);
  database.weir = weir_of("io=direct");
  char *message = NULL;
  direct_io_refused = true;
  const weir_status_t status =
      weir_open(database.weir, database.options, database.path, &database.db, &message);
  direct_io_refused = false;
  assert_int_equal(status, WEIR_IO);
  assert_contains(message, "does not support O_DIRECT; use io=pread");
  free(message);
  database_open(&database, "io=pread");
  get_row(&database, 5);
  database_free(&database);
}

TEST(a_missing_table_is_not_remembered_as_missing_keys) {
  database_t database = database_with_rows(100, "policy=static,io=pread");
  run_ok("mkdir away && mv db/*.ldb away");
  assert_int_equal(answer_for(&database, 5), ABSENT); /* LevelDB's own answer. */
  run_ok("mv away/* db");
  get_row(&database, 5);
  database_free(&database);
}

static uint64_t digest_of_answers(database_t *database, const char *options) {
  database_open(database, options);
  uint64_t digest = 0;
  for (uint64_t i = 0; i < 200; i++) digest = scramble(digest + answer_for(database, i % 100 * 20));
  database_close(database);
  return digest;
}

TEST(a_damaged_table_gives_leveldbs_own_answers) {
  database_t database = database_with_rows(2000, NULL);
  database_close(&database);
  leveldb_readoptions_set_verify_checksums(database.read, 1);
  const char *path = scratch(strtok((char *)run_ok("ls db/*.ldb"), "\n"));
  size_t bytes = 0;
  const char *sound = read_file(path, &bytes);
  const uint64_t intact = digest_of_answers(&database, NULL);
  uint8_t *damaged = allocate(bytes, 1);
  random_t random = {1};
  int noticed = 0;
  for (int trial = 0; trial < 60; trial++) {
    /* In the data, the index or the footer; or cut short. Lengths stay small enough to allocate. */
    const size_t reach = trial % 3 == 0 ? bytes : trial % 3 == 1 ? 1300 : 48;
    memcpy(damaged, sound, bytes);
    damaged[bytes - 1 - random_below(&random, reach)] ^= (uint8_t)(1 << random_below(&random, 3));
    write_file(path, damaged, trial % 10 == 9 ? bytes / 2 : bytes);
    const uint64_t expected = digest_of_answers(&database, NULL);
    noticed += expected != intact;
    assert_int_equal(digest_of_answers(&database, "policy=static"), expected);
    assert_int_equal(digest_of_answers(&database, "policy=static,io=pread"), expected);
  }
  assert_between(noticed, 20, 60);
  free(damaged);
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(any_allocation_may_fail),
      WITH_SCRATCH(any_thread_may_fail_to_start),
      WITH_SCRATCH(a_failed_or_short_read_is_an_error_and_is_not_cached),
      WITH_SCRATCH(interrupted_and_partial_reads_are_completed),
      WITH_SCRATCH(a_file_system_without_direct_io_fails_the_open),
      WITH_SCRATCH(a_missing_table_is_not_remembered_as_missing_keys),
      WITH_SCRATCH(a_damaged_table_gives_leveldbs_own_answers)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
