/* Packed rows and large values on a real LevelDB. */
#include <pthread.h>

#include "bench/workloads/docs.h"
#include "tests/support/database.h"

static void put_bytes(const database_t *database, const char *key, size_t key_bytes,
                      const char *value, size_t bytes) {
  char *error = NULL;
  leveldb_put(database->db, database->write, key, key_bytes, value, bytes, &error);
  assert_null(error);
}

typedef size_t value_maker_t(uint64_t row, char *value);

/* Another kind of data, for which a dictionary of documents is no use. */
static size_t log_line(uint64_t row, char *value) {
  random_t words = {7};
  for (size_t i = 0; i < 300; i++) value[i] = (char)random_below(&words, 256);
  memcpy(value + 100, &row, sizeof row);
  return 300;
}

static void visit(const database_t *database, value_maker_t *make, uint64_t count, bool puts) {
  for (uint64_t row = 0; row < count; row++) {
    char key[64], value[DOCS_MAX_VALUE_BYTES];
    const size_t key_bytes = docs_key(row, key), bytes = make(row, value);
    (puts ? put_bytes : expect_bytes)(database, key, key_bytes, value, bytes);
  }
}

/* The budget holds 9,000 of these rows whole. */
enum { ROWS = 18000 };

static void read_until_all_hit(database_t database, value_maker_t *make) {
  for (int pass = 0;; pass++) {
    assert_in_range(pass, 0, 200);
    const double hits = STAT("hit_dc");
    visit(&database, make, ROWS, false);
    if (STAT("hit_dc") - hits > 0.95 * ROWS) return;
  }
}

TEST(packing_holds_twice_the_rows_within_the_budget) {
  database_t database = database_named("db");
  database_open(&database,
                "budget=4M,policy=static,data_share=0.9,block_share=0,pack_rows=always,"
                "checker_rate=5000");
  visit(&database, docs_value, ROWS, true);
  compact(&database);
  read_until_all_hit(database, docs_value);
  assert_stat("pack_rows", 1);
  assert_between(STAT("packed_share"), 0.3, 0.42);
  assert_between(STAT("data_usage_bytes"), 2 * MIB, STAT("data_bytes"));
  assert_true(STAT("checker_checks") > 0);
  assert_stat("checker_mismatches", 0);

  /* When the data changes its kind, so does the dictionary. */
  visit(&database, log_line, ROWS, true);
  read_until_all_hit(database, log_line);
  assert_between(STAT("packed_share"), 0.1, 0.3);
  database_free(&database);
}

static void *read_and_rewrite(void *database) {
  read_until_all_hit(*(database_t *)database, docs_value);
  visit(database, docs_value, ROWS, true);
  return NULL;
}

TEST(packing_and_unpacking_fit_a_stack_of_24_kib) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  if (sanitized() || pthread_attr_setstacksize(&attributes, 24 * KIB) != 0) {
    print_message("skipped: threads need a larger stack here\n");
    skip();
  }
  pthread_attr_setguardsize(&attributes, 128 * KIB);
  database_t database = database_named("db");
  database_open(&database,
                "budget=4M,policy=static,data_share=0.9,block_share=0,pack_rows=always,"
                "checker_rate=5000");
  visit(&database, docs_value, ROWS, true);
  compact(&database);
  pthread_t thread;
  require(pthread_create(&thread, &attributes, read_and_rewrite, &database) == 0);
  require(pthread_join(thread, NULL) == 0);
  pthread_attr_destroy(&attributes);
  assert_stat("pack_rows", 1);
  database_free(&database);
}

TEST(large_values_are_cached_and_follow_writes) {
  enum { VALUES = 16, BYTES = 600000 };
  static char value[BYTES];
  database_t database = database_named("db");
  database_open(&database, "budget=32M,policy=static,data_share=0.4");
  for (int round = 0; round < 3; round++) {
    for (int i = 0; i < VALUES; i++) {
      const char key = (char)i;
      put_bytes(&database, &key, 1, memset(value, round + i, BYTES), BYTES - (size_t)round);
      expect_bytes(&database, &key, 1, value, BYTES - (size_t)round);
    }
    assert_stat("hit_dc", round * VALUES);
  }
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {WITH_SCRATCH(packing_holds_twice_the_rows_within_the_budget),
                                     WITH_SCRATCH(packing_and_unpacking_fit_a_stack_of_24_kib),
                                     WITH_SCRATCH(large_values_are_cached_and_follow_writes)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
