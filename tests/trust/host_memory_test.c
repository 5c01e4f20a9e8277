/* The memory promise in hosts that lock their pages, run many threads or have a large heap. */
#include <malloc.h>
#include <pthread.h>
#include <sys/mman.h>

#include "partition/memory/pages.h"
#include "tests/support/database.h"
#include "tests/support/memory.h"

enum { BUDGET_MIB = 16, ROWS = 150000 };

static database_t closed_database(void) {
  if (!uses_glibc_heap()) skip();
  run_ok("weir bench --db=db --weir=off --benchmarks=fillbatch,compact --num=%d --value_size=200",
         ROWS);
  return database_named("db");
}

static void open_with_blocks(database_t *database, int budget_mib) {
  database_open(
      database,
      text_of("budget=%dM,policy=static,io=pread,data_share=0.3,block_share=0.6", budget_mib));
}

static void get_many(const database_t *database, uint64_t seed, int count) {
  random_t random = {seed};
  for (int i = 0; i < count; i++) get_any(database, random_below(&random, ROWS));
}

static void move_and_fill(const database_t *database, double data_share, double block_share) {
  assert_int_equal(weir_set_split(database->weir, data_share, block_share, NULL), WEIR_OK);
  get_many(database, 1, 80000);
}

/* Locks a mapping larger than any test here needs, to learn whether the limit allows that. */
static void require_locking(void) {
  const size_t bytes = 1024 * MIB;
  char *range = required(weir_pages_map(bytes));
  const bool allowed = mlock2(range, bytes, MLOCK_ONFAULT) == 0;
  require(munmap(range, bytes) == 0);
  if (!allowed) skip();
}

static int unlock_and_clean(void **state) {
  (void)munlockall();
  return scratch_teardown(state);
}

TEST(memory_is_locked_before_the_open) {
  require_locking();
  database_t database = closed_database();
  require(mlockall(MCL_CURRENT | MCL_FUTURE) == 0);
  const double baseline_bytes = baseline();
  open_with_blocks(&database, BUDGET_MIB);
  assert_eventually(anonymous_bytes() - baseline_bytes < 2 * MIB);
  static const double splits[][2] = {{0.3, 0.6}, {0.9, 0}, {0.05, 0.85}};
  for (size_t i = 0; i < COUNT_OF(splits); i++) {
    move_and_fill(&database, splits[i][0], splits[i][1]);
    assert_within_budget(baseline_bytes, BUDGET_MIB * MIB);
  }
  /* The host does not want its rows in swap. */
  assert_between(process_figure("smaps_rollup", "Locked:") * KIB, anonymous_bytes() - MIB / 4.0,
                 INFINITY);
  database_free(&database);
}

TEST(memory_is_locked_after_the_open) {
  require_locking();
  database_t database = closed_database();
  /* Locking fills what the process has mapped so far, and the baseline is to include that. */
  require(mlockall(MCL_CURRENT) == 0 && munlockall() == 0);
  const double baseline_bytes = baseline();
  open_with_blocks(&database, BUDGET_MIB);
  move_and_fill(&database, 0.9, 0);
  move_and_fill(&database, 0.3, 0.6);
  require(mlockall(MCL_CURRENT | MCL_FUTURE) == 0);
  assert_eventually((get_many(&database, 2, 1000),
                     anonymous_bytes() - baseline_bytes < promised_bytes(BUDGET_MIB * MIB)));
  database_free(&database);
}

enum { HOST_CHUNKS = 6144, HOST_CHUNK_BYTES = 16384 };

TEST(a_large_heap_is_not_trimmed_and_rows_leave_room_for_what_it_keeps) {
  database_t database = closed_database();
  static char *chunks[HOST_CHUNKS];
  for (int i = 0; i < HOST_CHUNKS; i++)
    chunks[i] = memset(required(malloc(HOST_CHUNK_BYTES)), 1, HOST_CHUNK_BYTES);
  const double baseline_bytes = baseline();
  open_with_blocks(&database, BUDGET_MIB);
  move_and_fill(&database, 0.3, 0.6);
  /* A trim would return the pages of these holes. */
  for (int i = 0; i < HOST_CHUNKS; i += 2) free(chunks[i]);
  move_and_fill(&database, 0.9, 0);
  assert_between(anonymous_bytes() - baseline_bytes, 0, promised_bytes(BUDGET_MIB * MIB));
  for (int i = 1; i < HOST_CHUNKS; i += 2) free(chunks[i]);
  database_free(&database);
}

enum { THREADS = 2000 };

typedef struct crowd {
  const database_t *database;
  pthread_barrier_t step;
  _Atomic(uint64_t) seed;
} crowd_t;

static void *get_between_steps(void *context) {
  crowd_t *crowd = context;
  for (int i = 0; i < 2; i++) (void)pthread_barrier_wait(&crowd->step);
  get_many(crowd->database, ++crowd->seed, 2);
  for (int i = 0; i < 2; i++) (void)pthread_barrier_wait(&crowd->step);
  return NULL;
}

TEST(two_thousand_threads_are_charged_although_each_reads_little) {
  database_t database = closed_database();
  crowd_t crowd = {.database = &database};
  static pthread_t threads[THREADS];
  pthread_attr_t attributes;
  require(pthread_attr_init(&attributes) == 0 &&
          pthread_attr_setstacksize(&attributes, 256 * KIB) == 0 &&
          pthread_barrier_init(&crowd.step, NULL, THREADS + 1) == 0);
  for (int i = 0; i < THREADS; i++)
    require(pthread_create(&threads[i], &attributes, get_between_steps, &crowd) == 0);
  (void)pthread_barrier_wait(&crowd.step);
  const double baseline_bytes = baseline();
  open_with_blocks(&database, 24);
  move_and_fill(&database, 0.3, 0.6);
  for (int i = 0; i < 2; i++) (void)pthread_barrier_wait(&crowd.step);
  assert_eventually(anonymous_bytes() - baseline_bytes < promised_bytes(24 * MIB) &&
                    STAT("overhead_bytes") > 4 * KIB * THREADS);
  (void)pthread_barrier_wait(&crowd.step);
  for (int i = 0; i < THREADS; i++) require(pthread_join(threads[i], NULL) == 0);
  assert_eventually((get_many(&database, 3, 1000), STAT("overhead_bytes") < MIB));
  (void)pthread_barrier_destroy(&crowd.step);
  (void)pthread_attr_destroy(&attributes);
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_setup_teardown(memory_is_locked_before_the_open, scratch_setup,
                                      unlock_and_clean),
      cmocka_unit_test_setup_teardown(memory_is_locked_after_the_open, scratch_setup,
                                      unlock_and_clean),
      WITH_SCRATCH(two_thousand_threads_are_charged_although_each_reads_little),
      WITH_SCRATCH(a_large_heap_is_not_trimmed_and_rows_leave_room_for_what_it_keeps)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
