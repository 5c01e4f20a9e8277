/* Holding back the compactions that reads set off: the rules, then a real database. */
#include "leveldb_glue/compaction/pacer.h"

#include <pthread.h>

#include "leveldb_glue/database_state.h"
#include "tests/support/database.h"
#include "tests/support/foreign.h"

enum { ROWS = 60000 };

typedef struct counted_job {
  weir_job_t job;
  int resumes;
} counted_job_t;

static void count_resume(weir_job_t *job) {
  ((counted_job_t *)(void *)job)->resumes++;
}

static void hold_in_debt(weir_pacer_t *pacer, counted_job_t *counted, weir_pace_t pace) {
  weir_pacer_init(pacer, pace);
  *counted = (counted_job_t){.job = {.resume = count_resume}};
  weir_pacer_note_new_log(pacer, 3);
  assert_int_equal(weir_pacer_admit(pacer, &counted->job), WEIR_JOB_AWAITED);
  weir_pacer_open(pacer);
  assert_false(weir_pacer_counts_losses(pacer));
  assert_int_equal(weir_pacer_admit(pacer, &counted->job), WEIR_JOB_HELD);
}

/* Pays off the held job, which then takes `time_ns` to write `bytes`. Returns the new debt. */
static int64_t debt_after(weir_pacer_t *pacer, counted_job_t *counted, uint64_t time_ns,
                          uint64_t bytes) {
  const int resumes = counted->resumes;
  weir_pacer_pay(pacer, (uint64_t)pacer->debt_ns - 1);
  assert_int_equal(counted->resumes, resumes);
  weir_pacer_pay(pacer, 1);
  assert_int_equal(counted->resumes, resumes + 1);
  assert_int_equal(weir_pacer_admit(pacer, &counted->job), WEIR_JOB_PAID);
  weir_pacer_note_new_table(pacer, 12);
  weir_pacer_note_opened_table(pacer, 11, 99 << 20); /* An input. */
  weir_pacer_note_opened_table(pacer, 12, bytes);
  weir_pacer_note_opened_table(pacer, 12, bytes); /* By a get, after an eviction. */
  weir_pacer_charge(pacer, time_ns);
  assert_false(weir_pacer_counts_losses(pacer));
  assert_int_equal(weir_pacer_admit(pacer, &counted->job), WEIR_JOB_HELD);
  assert_true(weir_pacer_counts_losses(pacer));
  return pacer->debt_ns;
}

TEST(a_job_waits_until_readers_have_lost_the_price_of_the_last_in_time_or_bytes) {
  weir_pacer_t pacer;
  counted_job_t counted;
  hold_in_debt(&pacer, &counted, WEIR_PACE_WHEN_PAID);
  assert_int_equal(debt_after(&pacer, &counted, 30 * WEIR_MS, 1000), 30 * WEIR_MS);
  assert_int_equal(debt_after(&pacer, &counted, WEIR_MS, 5000000), 100 * WEIR_MS);
  weir_pacer_destroy(&pacer);
}

TEST(nothing_is_held_during_a_demand_until_a_memtable_is_flushed_or_at_a_close) {
  weir_pacer_t pacer;
  counted_job_t counted;
  hold_in_debt(&pacer, &counted, WEIR_PACE_NEVER);
  assert_false(weir_pacer_counts_losses(&pacer));
  weir_pacer_begin_demand(&pacer);
  assert_int_equal(counted.resumes, 1);
  assert_int_equal(weir_pacer_admit(&pacer, &counted.job), WEIR_JOB_AWAITED);
  weir_pacer_end_demand(&pacer);
  assert_int_equal(weir_pacer_admit(&pacer, &counted.job), WEIR_JOB_HELD);

  weir_pacer_note_new_log(&pacer, 7);
  assert_int_equal(counted.resumes, 2);
  weir_pacer_note_new_log(&pacer, 9);
  weir_pacer_note_removed_log(&pacer, 5); /* Late, and not that of the memtable which waits. */
  assert_int_equal(weir_pacer_admit(&pacer, &counted.job), WEIR_JOB_AWAITED);
  weir_pacer_note_removed_log(&pacer, 7);
  assert_int_equal(weir_pacer_admit(&pacer, &counted.job), WEIR_JOB_HELD);

  weir_pacer_close(&pacer);
  assert_int_equal(counted.resumes, 3);
  assert_int_equal(weir_pacer_admit(&pacer, &counted.job), WEIR_JOB_AWAITED);
  weir_pacer_destroy(&pacer);
}

static bool over_size(const char *listing) {
  _Atomic(uint64_t) charged_bytes = 0;
  weir_levels_t levels;
  weir_levels_init(&levels, &charged_bytes);
  assert_true(weir_levels_update(&levels, listing));
  const bool over = levels.over_size;
  weir_levels_destroy(&levels);
  return over;
}

TEST(a_level_is_over_its_size_exactly_where_leveldb_compacts_it) {
  assert_false(over_size("--- level 0 ---\n 1:99999999[]\n 2:9[]\n 3:9[]\n"));
  assert_true(over_size("--- level 0 ---\n 1:9[]\n 2:9[]\n 3:9[]\n 4:9[]\n"));
  assert_false(over_size("--- level 1 ---\n 1:10485759[]\n--- level 2 ---\n 2:104857599[]\n"));
  assert_true(over_size("--- level 1 ---\n 1:10485759[]\n 2:1[]\n"));
  assert_true(over_size("--- level 2 ---\n 2:104857600[]\n"));
  assert_false(over_size("--- level 6 ---\n 2:9999999999999[]\n"));
}

static weir_fullness_t fullness(const char *lines) {
  return weir_levels_judge_summary(text_of("Compactions\nLevel Files Size(MB)\n-----\n%s", lines));
}

TEST(a_summary_in_whole_megabytes_settles_it_except_at_a_limit) {
  assert_int_equal(fullness(""), WEIR_WITHIN_SIZE);
  assert_int_equal(fullness("  0  3  50  0\n  1  5  9  0\n  2  50  99  7\n"), WEIR_WITHIN_SIZE);
  assert_int_equal(fullness("  0  4  0  0\n"), WEIR_OVER_SIZE);
  assert_int_equal(fullness("  1  5  10  0\n"), WEIR_MAYBE_OVER_SIZE);
  assert_int_equal(fullness("  1  5  10  0\n  2  50  101  0\n"), WEIR_OVER_SIZE);
  assert_int_equal(fullness("another format\n"), WEIR_MAYBE_OVER_SIZE);
  assert_int_equal(weir_levels_judge_summary(""), WEIR_MAYBE_OVER_SIZE);
}

static long tables_in_level(const database_t *database, int level) {
  char *text = leveldb_property_value(database->db, text_of("leveldb.num-files-at-level%d", level));
  const long count = strtol(required(text), NULL, 10);
  leveldb_free(text);
  return count;
}

static bool is_flat(const database_t *database) {
  return tables_in_level(database, 0) + tables_in_level(database, 1) == 0;
}

static bool holds_a_job(const database_t *database) {
  weir_pacer_t *pacer = &internals_of(database)->pacer;
  pthread_mutex_lock(&pacer->lock);
  const bool holds = pacer->held != NULL;
  pthread_mutex_unlock(&pacer->lock);
  return holds;
}

/* One table in level 0 that spans all rows, so that every get passes through it. Sinking it to the
 * last level takes two compactions. */
static database_t database_with_wide_table(const char *options) {
  database_t database = database_with_rows(ROWS, NULL);
  for (uint64_t row = 0; row < ROWS; row += 100) put_rows(&database, row, 1);
  database_open(&database, text_of(ONLY_METADATA "%s", options));
  return database;
}

static void pass_through(const database_t *database) {
  get_rows(database, 1, 200, 299);
}

static void owe(const database_t *database, uint64_t debt_ns) {
  internals_of(database)->pacer.debt_ns = (int64_t)debt_ns;
}

static void read_until_held(const database_t *database) {
  owe(database, 3600 * WEIR_SECOND);
  assert_eventually((pass_through(database), holds_a_job(database)));
}

static void expect_gets_to_pay(database_t *database, const char *options) {
  for (uint64_t row = 0; row < ROWS; row += 100) put_rows(database, row, 1);
  database_open(database, text_of(ONLY_METADATA "%s", options));
  read_until_held(database);
  assert_near(statistic(database->weir, "held_compactions"), 1, 0);
  assert_int_equal(tables_in_level(database, 0), 1);
  assert_eventually((owe(database, 1), pass_through(database), is_flat(database)));
}

TEST(gets_pay_for_a_held_compaction_in_every_io_mode_and_over_the_programs_env) {
  database_t database = database_with_rows(ROWS, NULL);
  expect_gets_to_pay(&database, "io=auto");
  expect_gets_to_pay(&database, "io=default");
  expect_gets_to_pay(&database, "io=pread");
  if (has_direct_io()) expect_gets_to_pay(&database, "io=direct");
  use_faulty_env(database.options);
  expect_gets_to_pay(&database, "");
  database_free(&database);
}

TEST(a_compaction_is_charged_for_the_tables_that_it_wrote) {
  database_t database = database_with_wide_table("");
  read_until_held(&database);
  weir_db_t *db = internals_of(&database);
  weir_pacer_pay(&db->pacer, (uint64_t)db->pacer.debt_ns); /* A move, which writes nothing. */
  assert_eventually(tables_in_level(&database, 0) == 0 && db->jobs == 0);
  read_until_held(&database);
  weir_pacer_pay(&db->pacer, (uint64_t)db->pacer.debt_ns);
  assert_eventually(is_flat(&database) && db->jobs == 0);
  const char *const first = "", *const last = "\xff";
  uint64_t bytes = 0;
  leveldb_approximate_sizes(database.db, 1, &first, &(size_t){0}, &last, &(size_t){1}, &bytes);
  assert_true(bytes > 0 && db->pacer.debt_ns >= (int64_t)bytes * 20);
  database_free(&database);
}

typedef struct reader {
  database_t database;
  pthread_t thread;
  _Atomic(bool) done;
} reader_t;

static void *keep_reading(void *context) {
  reader_t *reader = context;
  for (random_t random = {1}; !reader->done;)
    get_row(&reader->database, random_below(&random, ROWS));
  return NULL;
}

TEST(writes_and_manual_compactions_do_not_wait_for_a_held_one) {
  reader_t reader = {.database = database_with_wide_table("seek_compactions=0")};
  read_until_held(&reader.database);
  require(pthread_create(&reader.thread, NULL, keep_reading, &reader) == 0);
  for (uint64_t row = 0; row < UINT64_C(4) * ROWS; row += 10)
    put_rows(&reader.database, row * 7 % ROWS, 3);
  assert_eventually(tables_in_level(&reader.database, 0) < 4);
  compact(&reader.database);
  assert_true(is_flat(&reader.database));
  reader.done = true;
  require(pthread_join(reader.thread, NULL) == 0);
  assert_int_equal(scan_rows(&reader.database), ROWS);
  database_free(&reader.database);
}

/* A second table in level 0 makes the compaction a merge, and not a move. */
TEST(without_seek_compactions_no_loss_other_range_or_close_lets_one_write) {
  database_t database = database_with_wide_table("");
  for (uint64_t row = 0; row < ROWS; row += 150) put_rows(&database, row, 1);
  database_open(&database, ONLY_METADATA "seek_compactions=0,pace_compactions=0");
  owe(&database, 0);
  assert_eventually((pass_through(&database), holds_a_job(&database)));
  for (int i = 0; i < 50; i++) pass_through(&database);
  assert_true(holds_a_job(&database));
  assert_stat("held_compactions", 1);
  leveldb_compact_range(database.db, "zz", 2, "zz", 2);
  assert_int_equal(tables_in_level(&database, 0), 2);
  assert_eventually((pass_through(&database), holds_a_job(&database)));
  database_open(&database, "seek_compactions=0");
  assert_int_equal(tables_in_level(&database, 0), 2);

  /* As if the closing thread had stalled before it told LevelDB. */
  assert_eventually((pass_through(&database), holds_a_job(&database)));
  weir_pacer_close(&internals_of(&database)->pacer);
  assert_eventually(internals_of(&database)->jobs == 0);
  database_open(&database, NULL);
  assert_int_equal(tables_in_level(&database, 0), 2);
  assert_int_equal(scan_rows(&database), ROWS);
  database_free(&database);
}

static void seek_row(leveldb_iterator_t *iterator, uint64_t row) {
  char key[ROW_KEY_BYTES + 1];
  key_of_row(row, key);
  leveldb_iter_seek(iterator, key, ROW_KEY_BYTES);
}

static bool short_seeks_lose_time(const database_t *database) {
  const int64_t debt_ns = internals_of(database)->pacer.debt_ns;
  for (int i = 0; i < 3000; i++) {
    leveldb_iterator_t *iterator = leveldb_create_iterator(database->db, database->read);
    seek_row(iterator, 15000);
    leveldb_iter_destroy(iterator);
  }
  return internals_of(database)->pacer.debt_ns < debt_ns;
}

/* The blocks are cached, so no read of a file shows the loss. */
TEST(iterators_lose_time_only_in_a_table_that_lies_over_others) {
  database_t database = database_with_rows(ROWS, NULL);
  for (uint64_t row = 0; row < 10000; row++) {
    char key[ROW_KEY_BYTES + 1], *error = NULL;
    key_of_row(row, key);
    leveldb_delete(database.db, database.write, key, ROW_KEY_BYTES, &error);
  }
  put_rows(&database, 20000, 1);
  database_open(&database, "io=pread,policy=static,data_share=0,block_share=0.8");
  owe(&database, 3600 * WEIR_SECOND);
  leveldb_iterator_t *iterator = leveldb_create_iterator(database.db, database.read);
  assert_eventually((seek_row(iterator, 0), holds_a_job(&database)));
  weir_pacer_t *pacer = &internals_of(&database)->pacer;
  const double misses = STAT("block_misses");
  const int64_t debt_ns = pacer->debt_ns;
  for (int i = 0; i < 10; i++) seek_row(iterator, 0);
  assert_stat("block_misses", misses);
  assert_true(pacer->debt_ns < debt_ns);
  leveldb_iter_destroy(iterator);

  assert_true(short_seeks_lose_time(&database));
  compact(&database);
  assert_eventually(internals_of(&database)->jobs == 0);
  pacer->counts_losses = true;
  assert_false(short_seeks_lose_time(&database));
  database_free(&database);
}

TEST(pacing_can_be_turned_off) {
  database_t database = database_with_wide_table("pace_compactions=0");
  assert_false(is_flat(&database));
  assert_eventually((pass_through(&database), is_flat(&database)));
  assert_stat("held_compactions", 0);
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_job_waits_until_readers_have_lost_the_price_of_the_last_in_time_or_bytes),
      cmocka_unit_test(nothing_is_held_during_a_demand_until_a_memtable_is_flushed_or_at_a_close),
      cmocka_unit_test(a_level_is_over_its_size_exactly_where_leveldb_compacts_it),
      cmocka_unit_test(a_summary_in_whole_megabytes_settles_it_except_at_a_limit),
      WITH_SCRATCH(gets_pay_for_a_held_compaction_in_every_io_mode_and_over_the_programs_env),
      WITH_SCRATCH(a_compaction_is_charged_for_the_tables_that_it_wrote),
      WITH_SCRATCH(writes_and_manual_compactions_do_not_wait_for_a_held_one),
      WITH_SCRATCH(without_seek_compactions_no_loss_other_range_or_close_lets_one_write),
      WITH_SCRATCH(iterators_lose_time_only_in_a_table_that_lies_over_others),
      WITH_SCRATCH(pacing_can_be_turned_off)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
