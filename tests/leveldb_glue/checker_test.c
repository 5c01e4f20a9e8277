/* The checker, shown a stale row that the write path would never leave. */
#include <pthread.h>

#include "controller/controller.h"
#include "tests/support/database.h"

static void inject(weir_t *weir, const char *key_text, const weir_row_value_t *value) {
  const weir_row_key_t key = weir_row_key(0, key_text, strlen(key_text));
  weir_rows_erase(weir_row_cache(weir), &key);
  assert_int_equal(weir_rows_fill(weir_row_cache(weir), &key,
                                  weir_rows_ticket(weir_row_cache(weir), &key), value),
                   WEIR_ROW_ADDED);
}

static const weir_row_value_t STALE = {.data = "stale", .bytes = 5, .verified = true},
                              ABSENT = {.absent = true, .verified = true};

TEST(without_the_checker_an_injected_row_is_served) {
  database_t database = database_with_rows(100, "policy=static,checker_rate=0");
  put_text(&database, "key", "fresh");
  inject(database.weir, "key", &STALE);
  expect_text(&database, "key", "stale");
  database_free(&database);
}

TEST(a_stale_row_of_a_key_in_the_memtable_is_evicted) {
  /* Too many rows for the rolling sample to come round in the time allowed. */
  database_t database = database_with_rows(60000, "policy=static,checker_rate=50");
  get_rows(&database, 0, 60000, 1);
  for (int round = 0; statistic(database.weir, "checker_mismatches") == 0; round++) {
    require(round < 100);
    put_text(&database, "key", "fresh");
    inject(database.weir, "key", &STALE);
    sleep_ms(60);
    get_rows(&database, 0, 200, 1);
  }
  expect_text(&database, "key", "fresh");
  database_free(&database);
}

TEST(the_rolling_sample_finds_rows_that_were_never_written) {
  database_t database = database_with_rows(500, "policy=static,checker_rate=5000");
  inject(database.weir, "no such key", &STALE);
  inject(database.weir, "0000000000000400", &ABSENT);
  assert_eventually(
      (get_rows(&database, 0, 300, 1), statistic(database.weir, "checker_mismatches") == 2));
  expect_text(&database, "no such key", NULL);
  get_row(&database, 400);
  database_free(&database);
}

typedef struct writer {
  const database_t *database;
  _Atomic(bool) done;
} writer_t;

static void *keep_writing(void *context) {
  writer_t *writer = context;
  for (uint64_t version = 0; !writer->done; version++) {
    char *error = NULL;
    leveldb_put(writer->database->db, writer->database->write, &"abcd"[version % 4], 1,
                (const char *)&version, sizeof version, &error);
  }
  return NULL;
}

TEST(concurrent_writes_raise_no_false_alarm) {
  database_t database = database_with_rows(10, "policy=static,checker_rate=100000");
  for (int i = 0; i < 4; i++) expect_text(&database, text_of("%c", "abcd"[i]), NULL);
  writer_t writer = {.database = &database};
  pthread_t thread;
  assert_int_equal(pthread_create(&thread, NULL, keep_writing, &writer), 0);
  get_row(&database, 0);
  double gets = 5;
  for (; STAT("checker_checks") <= 3000; gets += 1000) get_rows(&database, 0, 1000, 0);
  writer.done = true;
  assert_int_equal(pthread_join(thread, NULL), 0);
  assert_near(statistic(database.weir, "checker_mismatches"), 0, 0);
  /* Its reads are nobody's gets. */
  assert_near(statistic(database.weir, "gets"), gets, 0);
  assert_near(STAT("meta_hits") + STAT("meta_misses"), 1, 0);
  database_free(&database);
}

static int occurrences(const char *text, const char *part) {
  int count = 0;
  for (const char *at = text; (at = strstr(at, part)) != NULL; at++) count++;
  return count;
}

TEST(the_checker_keeps_no_table_from_being_deleted_by_a_manual_compaction) {
  database_t database = database_with_rows(10000, "policy=static,checker_rate=1000000");
  get_rows(&database, 0, 10000, 1);
  for (int round = 0; round < 30; round++) {
    const double checks = STAT("checker_checks");
    put_rows(&database, 0, 7);
    assert_eventually((get_rows(&database, 0, 200, 1), STAT("checker_checks") > checks));
    compact(&database);
    char *listing = leveldb_property_value(database.db, "leveldb.sstables");
    assert_int_equal(occurrences(run_ok("ls db"), ".ldb"), occurrences(listing, " .. "));
    leveldb_free(listing);
  }
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(without_the_checker_an_injected_row_is_served),
      WITH_SCRATCH(a_stale_row_of_a_key_in_the_memtable_is_evicted),
      WITH_SCRATCH(the_rolling_sample_finds_rows_that_were_never_written),
      WITH_SCRATCH(concurrent_writes_raise_no_false_alarm),
      WITH_SCRATCH(the_checker_keeps_no_table_from_being_deleted_by_a_manual_compaction)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
