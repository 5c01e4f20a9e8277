/* The process's memory and threads, as the kernel counts them. */
#include <pthread.h>
#include <sys/resource.h>

#include "controller/controller.h"
#include "tests/support/database.h"
#include "tests/support/foreign.h"
#include "tests/support/memory.h"

/* Written by another process, so that this one's heap has no room to spare. */
static database_t database_from_bench(const char *flags) {
  run_ok("weir bench --db=db --weir=off --benchmarks=fillbatch,compact --bloom_bits=10 %s", flags);
  return database_named("db");
}

static void swing(const char *flags, uint64_t rows, const char *options) {
  static const double splits[][2] = {{0, 0.9},   {0.5, 0.45}, {0.7, 0.25}, {0.95, 0},
                                     {0.1, 0.5}, {0.6, 0.35}, {0.9, 0.08}};
  database_t database = database_from_bench(text_of("--num=%d %s", (int)rows, flags));
  const double baseline_bytes = baseline();
  database_open(&database, text_of("budget=32M,policy=static,io=pread,%s", options));
  random_t random = {1};
  for (size_t i = 0; i < (sanitized() ? 1 : 2) * COUNT_OF(splits); i++) {
    const double *split = splits[i % COUNT_OF(splits)];
    assert_int_equal(weir_set_split(database.weir, split[0], split[1], NULL), WEIR_OK);
    for (int batch = 0;
         batch < 400 && (batch < 5 || STAT("data_usage_bytes") < 0.92 * STAT("data_bytes"));
         batch++) {
      for (int get = 0; get < 2000; get++) get_any(&database, random_below(&random, rows));
      assert_within_budget(baseline_bytes, 32 * MIB);
    }
  }
  assert_between(STAT("data_usage_bytes") + STAT("block_usage_bytes"), 26 * MIB, 32 * MIB);
  assert_int_equal(weir_set_budget(database.weir, 4 * MIB, NULL), WEIR_OK);
  assert_within_budget(baseline_bytes, 4 * MIB);
  database_free(&database);
}

TEST(swings_of_the_split_with_mixed_values_stay_within_the_budget) {
  swing("--value_size=20 --max_value_size=16384", 60000, "");
}

TEST(and_so_do_they_under_plain_lru) {
  swing("--value_size=200 --max_value_size=2000", 150000, "eviction=lru,admission=none");
}

TEST(a_scan_of_fifty_budgets_and_a_million_absent_keys) {
  database_t database = database_with_rows(500000, NULL);
  database_close(&database);
  const double baseline_bytes = baseline();
  database_open(&database, "budget=1M,io=pread");
  assert_int_equal(scan_rows(&database), 500000);
  assert_within_budget(baseline_bytes, MIB);
  for (uint64_t i = 0; i < (sanitized() ? 100000 : 1000000); i++) get_absent(&database, i);
  assert_within_budget(baseline_bytes, MIB);
  database_free(&database);
}

static void read_tiny_tables(const database_t *database, uint64_t count) {
  for (uint64_t row = 0; row < count; row++) {
    char key[ROW_KEY_BYTES + 1];
    key_of_row(row, key);
    expect_text(database, key, key);
  }
}

TEST(twenty_thousand_tables_under_a_descriptor_limit_of_256) {
  enum { TABLES = 20000 };
  static const char *const modes[] = {"pread", "default"};
  database_t database = database_named("db");
  write_tiny_tables(database.path, TABLES);
  struct rlimit before;
  require(getrlimit(RLIMIT_NOFILE, &before) == 0 &&
          setrlimit(RLIMIT_NOFILE, &(struct rlimit){256, before.rlim_max}) == 0);
  /* LevelDB's own list of the tables is no cache. */
  double baseline_bytes = baseline();
  database_open(&database, NULL);
  const double list_bytes = anonymous_bytes() - baseline_bytes;
  for (size_t i = 0; i < COUNT_OF(modes); i++) {
    database_close(&database);
    baseline_bytes = baseline() + list_bytes;
    database_open(&database, text_of("budget=8M,io=%s," ONLY_METADATA, modes[i]));
    read_tiny_tables(&database, TABLES);
    assert_between(STAT("meta_entries"), 5000, TABLES);
    assert_within_budget(baseline_bytes, 8 * MIB);
  }
  require(setrlimit(RLIMIT_NOFILE, &before) == 0);
  database_free(&database);
}

TEST(the_model_expects_nothing_of_memory_that_max_open_files_leaves_unused) {
  enum { TABLES = 6000 };
  database_t database = database_named("db");
  write_tiny_tables(database.path, TABLES);
  leveldb_options_set_max_open_files(database.options, 100);
  /* The cap falls on tables only under an Env of the program's. Half of all would fit in memory. */
  use_faulty_env(database.options);
  database_open(&database, "budget=3M,window=500,data_share=0,block_cache=0,data_cache=0");
  random_t random = {1};
  for (int i = 0; i < 4 * TABLES; i++) {
    char key[ROW_KEY_BYTES + 1];
    key_of_row(random_below(&random, TABLES), key);
    expect_text(&database, key, key);
  }
  assert_eventually(STAT("windows") > 20);
  double loads[2];
  for (int i = 0; i < 2; i++) {
    weir_record_t *answer = weir_what_if(database.weir, (i == 0 ? 3 : 9) * MIB);
    loads[i] = weir_record_number(answer, "loads_per_get");
    weir_record_free(answer);
  }
  assert_between(loads[0], 0.7, 2);
  assert_near(loads[1], loads[0], 0.01);
  database_free(&database);
}

typedef struct crowd {
  const database_t *database;
  pthread_barrier_t start;
} crowd_t;

static void *get_with_the_others(void *context) {
  crowd_t *crowd = context;
  (void)pthread_barrier_wait(&crowd->start);
  get_row(crowd->database, 5);
  return NULL;
}

static void get_on_threads(const database_t *database, unsigned count) {
  crowd_t crowd = {.database = database};
  pthread_t threads[32];
  (void)pthread_barrier_init(&crowd.start, NULL, count);
  for (unsigned i = 0; i < count; i++)
    require(pthread_create(&threads[i], NULL, get_with_the_others, &crowd) == 0);
  for (unsigned i = 0; i < count; i++) require(pthread_join(threads[i], NULL) == 0);
  (void)pthread_barrier_destroy(&crowd.start);
}

TEST(many_threads_missing_on_one_table_leave_one_charge) {
  database_t database = database_with_rows(5000, "io=pread," ONLY_METADATA);
  get_row(&database, 5);
  const double charge_bytes = STAT("meta_usage_bytes");
  for (int round = 0; round < 20; round++) {
    database_open(&database, text_of("io=%s," ONLY_METADATA, has_direct_io() ? "direct" : "pread"));
    get_on_threads(&database, 32);
    assert_stat("meta_usage_bytes", charge_bytes);
    assert_stat("meta_pinned_bytes", 0);
  }
  database_free(&database);
}

TEST(a_table_opens_without_a_buffer_while_other_threads_hold_many) {
  database_t database = database_with_rows(20000, "budget=4M,io=pread," ONLY_METADATA);
  _Atomic(uint64_t) *tail_bytes = &database.weir->gauges.tail_bytes;
  uint64_t reads[2];
  for (uint64_t crowded = 0; crowded < 2; crowded++) {
    *tail_bytes = crowded * MIB;
    const uint64_t before = process_figure("io", "syscr:");
    get_row(&database, crowded * 10000);
    reads[crowded] = process_figure("io", "syscr:") - before;
    assert_int_equal(*tail_bytes, crowded * MIB);
  }
  assert_true(reads[1] > reads[0]);
  database_free(&database);
}

TEST(thousands_of_opens_and_threads_leave_nothing_behind) {
  database_t database = database_named("db");
  use_memory_env(database.options);
  database_open(&database, "");
  put_rows(&database, 0, 100);
  compact(&database);
  get_on_threads(&database, 2);
  database_close(&database);
  const double baseline_bytes = baseline();
  const uint64_t threads = process_figure("status", "Threads:");
  for (int cycle = 0; cycle < (sanitized() ? 200 : 2000); cycle++) {
    database_open(&database, "budget=1M");
    get_row(&database, 5);
  }
  const double overhead_bytes = STAT("overhead_bytes");
  for (int i = 0; i < (sanitized() ? 200 : 2000); i++) get_on_threads(&database, 2);
  assert_eventually(
      (get_rows(&database, 0, 100, 1), STAT("overhead_bytes") < overhead_bytes + 16 * KIB));
  database_close(&database);
  assert_eventually(process_figure("status", "Threads:") == threads);
  assert_growth(baseline_bytes, MIB);
  database_free(&database);
}

TEST(metadata_larger_than_the_whole_budget_is_readable) {
  database_t database = database_from_bench(
      "--num=400000 --value_size=8 --max_file_size=64M --write_buffer_size=64M");
  database_open(&database, "budget=256K,io=pread,filters=keep");
  for (uint64_t row = 0; row < 400000; row += 20000) get_any(&database, row);
  assert_stat("meta_add_failures", 20);
  assert_near(STAT("meta_usage_bytes") + STAT("meta_pinned_bytes"), 0, 0);
  database_free(&database);
}

TEST(shrinking_below_what_is_pinned_returns_and_completes_later) {
  database_t database =
      database_with_rows(20000, "budget=4M,io=pread," ONLY_METADATA "block_share=0.5");
  leveldb_iterator_t *iterator = leveldb_create_iterator(database.db, database.read);
  leveldb_iter_seek_to_first(iterator);
  assert_int_equal(weir_set_split(database.weir, 1, 0, NULL), WEIR_OK);
  const double pinned_bytes = STAT("meta_pinned_bytes") + STAT("block_pinned_bytes");
  assert_true(pinned_bytes > 10 * KIB);
  assert_near(STAT("data_bytes") + pinned_bytes + STAT("overhead_bytes"), 4 * MIB, 0);
  leveldb_iter_next(iterator);
  assert_true(leveldb_iter_valid(iterator));
  leveldb_iter_destroy(iterator);
  assert_eventually(
      (get_rows(&database, 0, 100, 0), STAT("data_bytes") + STAT("overhead_bytes") == 4 * MIB));

  char *message = NULL;
  assert_int_equal(weir_set_budget(database.weir, 1000, &message), WEIR_INVALID);
  assert_contains(message, "the minimum is 256K");
  free(message);
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(swings_of_the_split_with_mixed_values_stay_within_the_budget),
      WITH_SCRATCH(and_so_do_they_under_plain_lru),
      WITH_SCRATCH(a_scan_of_fifty_budgets_and_a_million_absent_keys),
      WITH_SCRATCH(twenty_thousand_tables_under_a_descriptor_limit_of_256),
      WITH_SCRATCH(the_model_expects_nothing_of_memory_that_max_open_files_leaves_unused),
      WITH_SCRATCH(many_threads_missing_on_one_table_leave_one_charge),
      WITH_SCRATCH(a_table_opens_without_a_buffer_while_other_threads_hold_many),
      WITH_SCRATCH(thousands_of_opens_and_threads_leave_nothing_behind),
      WITH_SCRATCH(metadata_larger_than_the_whole_budget_is_readable),
      WITH_SCRATCH(shrinking_below_what_is_pinned_returns_and_completes_later)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
