/* Holding back the compactions that gets set off: the rules, then a real database. */
#include "leveldb_glue/compaction/pacer.h"

#include <pthread.h>

#include "leveldb_glue/database_state.h"
#include "tests/support/database.h"

enum { ROWS = 60000 };

typedef struct counted_job {
  weir_job_t job;
  int resumes;
} counted_job_t;

static void count_resume(weir_job_t *job) {
  ((counted_job_t *)(void *)job)->resumes++;
}

/* Gets are at work, and 30 ms of compaction are yet to be paid for. */
static void hold_in_debt(weir_pacer_t *pacer, counted_job_t *counted) {
  weir_pacer_init(pacer);
  *counted = (counted_job_t){.job = {.resume = count_resume}};
  weir_pacer_note_device_get(pacer, WEIR_SECOND);
  assert_false(weir_pacer_hold(pacer, &counted->job));
  weir_pacer_charge(pacer, 30 * WEIR_MS);
  assert_true(weir_pacer_hold(pacer, &counted->job));
}

TEST(a_job_waits_until_readers_have_lost_as_much_as_the_last_one_took) {
  weir_pacer_t pacer;
  counted_job_t counted;
  hold_in_debt(&pacer, &counted);
  for (uint64_t round = 1; round <= 3; round++) {
    assert_int_equal(counted.resumes, 0);
    weir_pacer_note_device_get(&pacer, (round + 1) * WEIR_SECOND);
    weir_pacer_note_loss(&pacer, 11 * WEIR_MS);
    assert_int_equal(weir_pacer_round(&pacer), round < 3);
  }
  assert_int_equal(counted.resumes, 1);
  assert_false(weir_pacer_hold(&pacer, &counted.job));
  weir_pacer_destroy(&pacer);
}

TEST(or_until_the_gets_have_left_the_device) {
  weir_pacer_t pacer;
  counted_job_t counted;
  hold_in_debt(&pacer, &counted);
  assert_true(weir_pacer_round(&pacer));
  assert_false(weir_pacer_round(&pacer));
  assert_int_equal(counted.resumes, 1);
  assert_true(weir_pacer_is_pacing(&pacer, WEIR_SECOND + WEIR_MS));
  assert_false(weir_pacer_is_pacing(&pacer, 2 * WEIR_SECOND));
  weir_pacer_destroy(&pacer);
}

TEST(nothing_is_held_during_a_demand_or_until_a_memtable_is_flushed) {
  weir_pacer_t pacer;
  counted_job_t counted;
  hold_in_debt(&pacer, &counted);
  weir_pacer_begin_demand(&pacer);
  assert_int_equal(counted.resumes, 1);
  assert_false(weir_pacer_hold(&pacer, &counted.job));
  weir_pacer_end_demand(&pacer);
  assert_true(weir_pacer_hold(&pacer, &counted.job));

  weir_pacer_note_new_log(&pacer, 7);
  assert_int_equal(counted.resumes, 2);
  weir_pacer_note_new_log(&pacer, 9);
  weir_pacer_note_removed_log(&pacer, 5); /* Late, and not that of the memtable which waits. */
  assert_false(weir_pacer_hold(&pacer, &counted.job));
  weir_pacer_note_removed_log(&pacer, 7);
  assert_true(weir_pacer_hold(&pacer, &counted.job));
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

static long tables_in_level(const database_t *database, int level) {
  char *text = leveldb_property_value(database->db, text_of("leveldb.num-files-at-level%d", level));
  const long count = strtol(required(text), NULL, 10);
  leveldb_free(text);
  return count;
}

/* One table in level 0 that spans all rows, so that every get passes through it. Sinking it to the
 * last level takes two compactions. */
static database_t database_with_wide_table(const char *options) {
  require_direct_io();
  database_t database = database_with_rows(ROWS, NULL);
  for (uint64_t row = 0; row < ROWS; row += 100) put_rows(&database, row, 1);
  database_open(&database, text_of("io=direct," ONLY_METADATA "%s", options));
  return database;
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

static void stop_reading(reader_t *reader) {
  reader->done = true;
  require(pthread_join(reader->thread, NULL) == 0);
}

static bool is_flat(const database_t *database) {
  return tables_in_level(database, 0) + tables_in_level(database, 1) == 0;
}

/* With a debt that readers will not pay off. A pause in the gets still lets a compaction through,
 * so new tables are supplied until one is held. */
static void read_until_held(reader_t *reader) {
  const database_t *database = &reader->database;
  weir_pacer_charge(&internals_of(database)->pacer, 3600 * WEIR_SECOND);
  require(pthread_create(&reader->thread, NULL, keep_reading, reader) == 0);
  random_t random = {2};
  for (int tries = 0; statistic(database->weir, "held_compactions") == 0; tries++) {
    require(tries < 20000);
    for (int i = 0; i < 20; i++) put_rows(database, random_below(&random, ROWS), 1);
    sleep_ms(1);
  }
}

TEST(a_held_compaction_runs_once_the_gets_stop) {
  reader_t reader = {.database = database_with_wide_table("")};
  read_until_held(&reader);
  stop_reading(&reader);
  assert_eventually(
      (get_rows(&reader.database, 1, 200, 299), sleep_ms(120), is_flat(&reader.database)));
  database_free(&reader.database);
}

TEST(writes_and_manual_compactions_do_not_wait_for_a_held_one) {
  reader_t reader = {.database = database_with_wide_table("")};
  read_until_held(&reader);
  for (uint64_t row = 0; row < UINT64_C(2) * ROWS; row += 10)
    put_rows(&reader.database, row * 7 % ROWS, 3);
  assert_eventually(tables_in_level(&reader.database, 0) < 4);
  compact(&reader.database);
  assert_true(is_flat(&reader.database));
  stop_reading(&reader);
  assert_int_equal(scan_rows(&reader.database), ROWS);
  database_free(&reader.database);
}

TEST(nor_does_closing) {
  reader_t reader = {.database = database_with_wide_table("")};
  read_until_held(&reader);
  stop_reading(&reader);
  database_open(&reader.database, NULL);
  assert_int_equal(scan_rows(&reader.database), ROWS);
  database_free(&reader.database);
}

/* The blocks are cached, so no read of the device shows the loss. */
TEST(walking_over_deleted_keys_is_a_loss_and_short_seeks_are_not) {
  require_direct_io();
  database_t database = database_with_rows(ROWS, NULL);
  for (uint64_t row = 0; row < 10000; row++) {
    char key[ROW_KEY_BYTES + 1], *error = NULL;
    key_of_row(row, key);
    leveldb_delete(database.db, database.write, key, ROW_KEY_BYTES, &error);
  }
  database_open(&database, "io=direct,policy=static,data_share=0,block_share=0.8");
  leveldb_iterator_t *iterator = leveldb_create_iterator(database.db, database.read);
  leveldb_iter_seek_to_first(iterator);
  weir_pacer_t *pacer = &internals_of(&database)->pacer;
  weir_pacer_charge(pacer, 3600 * WEIR_SECOND);
  const double misses = STAT("block_misses");
  const int64_t credit_ns = pacer->credit_ns;
  for (int i = 0; i < 10; i++) leveldb_iter_seek_to_first(iterator);
  assert_stat("block_misses", misses);
  assert_true(pacer->credit_ns > credit_ns);

  char key[ROW_KEY_BYTES + 1];
  key_of_row(ROWS / 2, key);
  leveldb_iter_seek(iterator, key, ROW_KEY_BYTES);
  const int64_t later_credit_ns = pacer->credit_ns;
  for (int i = 0; i < 10000; i++) leveldb_iter_seek(iterator, key, ROW_KEY_BYTES);
  assert_int_equal(pacer->credit_ns, later_credit_ns);
  leveldb_iter_destroy(iterator);
  database_free(&database);
}

TEST(pacing_can_be_turned_off) {
  database_t database = database_with_wide_table("pace_compactions=0");
  assert_false(is_flat(&database));
  assert_eventually((get_rows(&database, 1, 200, 299), is_flat(&database)));
  assert_stat("held_compactions", 0);
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_job_waits_until_readers_have_lost_as_much_as_the_last_one_took),
      cmocka_unit_test(or_until_the_gets_have_left_the_device),
      cmocka_unit_test(nothing_is_held_during_a_demand_or_until_a_memtable_is_flushed),
      cmocka_unit_test(a_level_is_over_its_size_exactly_where_leveldb_compacts_it),
      WITH_SCRATCH(a_held_compaction_runs_once_the_gets_stop),
      WITH_SCRATCH(writes_and_manual_compactions_do_not_wait_for_a_held_one),
      WITH_SCRATCH(nor_does_closing),
      WITH_SCRATCH(walking_over_deleted_keys_is_a_loss_and_short_seeks_are_not),
      WITH_SCRATCH(pacing_can_be_turned_off)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
