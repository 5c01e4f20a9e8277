/* Keys, values and databases that could be mistaken for one another. */
#include <strings.h>

#include "tests/support/database.h"
#include "tests/support/foreign.h"

static int compare_ignoring_case(void *unused, const char *a, size_t a_bytes, const char *b,
                                 size_t b_bytes) {
  (void)unused;
  const int order = strncasecmp(a, b, a_bytes < b_bytes ? a_bytes : b_bytes);
  return order != 0 ? order : (a_bytes > b_bytes) - (a_bytes < b_bytes);
}

static const char *comparator_name(void *unused) {
  (void)unused;
  return "ignoring case";
}

TEST(a_custom_comparator_turns_the_data_cache_off_unless_keys_are_declared_exact) {
  database_t database = database_named("db");
  leveldb_comparator_t *comparator =
      leveldb_comparator_create(NULL, free, compare_ignoring_case, comparator_name);
  leveldb_options_set_comparator(database.options, comparator);
  database_open(&database, "");
  put_text(&database, "key", "old");
  expect_text(&database, "key", "old");
  put_text(&database, "KEY", "new");
  expect_text(&database, "key", "new");
  assert_stat("data_entries", 0);
  database_open(&database, "exact_keys=1");
  for (int i = 0; i < 2; i++) expect_text(&database, "KEY", "new");
  assert_stat("data_hits", 1);
  database_free(&database);
  leveldb_comparator_destroy(comparator);
}

static void put_bytes(const database_t *database, const char *key, size_t key_bytes,
                      const char *value, size_t bytes) {
  char *error = NULL;
  leveldb_put(database->db, database->write, key, key_bytes, value, bytes, &error);
  assert_null(error);
}

TEST(empty_keys_and_values_and_nul_bytes_stay_distinct) {
  static const char zeros[20] = {0};
  database_t database = database_named("db");
  database_open(&database, "policy=static");
  for (size_t bytes = 0; bytes < sizeof zeros; bytes++)
    expect_bytes(&database, zeros, bytes, NULL, 0);
  for (size_t bytes = 0; bytes < sizeof zeros; bytes += 2)
    put_bytes(&database, zeros, bytes, zeros, bytes);
  for (int pass = 0; pass < 2; pass++) {
    for (size_t bytes = 0; bytes < sizeof zeros; bytes++) {
      expect_bytes(&database, zeros, bytes, bytes % 2 == 0 ? zeros : NULL,
                   bytes % 2 == 0 ? bytes : 0);
    }
    compact(&database);
  }
  assert_stat("data_hits", 2 * sizeof zeros);
  database_free(&database);
}

TEST(values_and_keys_larger_than_the_budget_are_served_uncached) {
  database_t database = database_named("db");
  database_open(&database, "budget=256K,policy=static,io=pread,block_share=0.3");
  char *huge = allocate(MIB, 1);
  put_text(&database, "key", "small");
  expect_text(&database, "key", "small");
  put_bytes(&database, "key", 3, huge, MIB);
  put_bytes(&database, huge, MIB, "v", 1);
  for (int pass = 0; pass < 3; pass++) {
    expect_bytes(&database, "key", 3, huge, MIB);
    expect_bytes(&database, huge, MIB, "v", 1);
    compact(&database);
  }
  assert_stat("data_entries", 0);
  assert_between(STAT("meta_usage_bytes") + STAT("block_usage_bytes"), 0, 256 * KIB);
  free(huge);
  database_free(&database);
}

/* Into a table, so that rows, metadata and blocks are all cached. */
static void write_and_read(const database_t *database, const char *value) {
  put_text(database, "key", value);
  put_text(database, "next", value);
  compact(database);
  for (int i = 0; i < 2; i++) expect_text(database, "key", value);
}

#define EVERY_CACHE "policy=static,io=pread,compressed_share=0.2"

TEST(databases_with_the_same_keys_and_file_numbers_share_nothing) {
  database_t database = database_named("one"), other = database_named("two");
  database_open(&database, EVERY_CACHE);
  database_join(&other, &database);
  write_and_read(&database, "1");
  write_and_read(&other, "2");
  assert_string_equal(run_ok("cd one; ls *.ldb"), run_ok("cd two; ls *.ldb"));
  expect_text(&database, "next", "1");
  expect_text(&other, "next", "2");
  database_free(&other);
  database_free(&database);
}

TEST(a_database_that_is_destroyed_or_repaired_comes_back_with_nothing_cached) {
  database_t holder = {.weir = weir_of(EVERY_CACHE)}, database = database_named("db");
  char *error = NULL;
  for (int life = 0; life < 3; life++) {
    database_join(&database, &holder);
    expect_text(&database, "key", NULL);
    write_and_read(&database, text_of("%d", life));
    expect_text(&database, "next", text_of("%d", life));
    database_close(&database);

    database_open(&database, NULL);
    put_text(&database, "key", "written without Weir");
    database_close(&database);
    run_ok("rm db/MANIFEST-*");
    leveldb_repair_db(database.options, database.path, &error);
    database_join(&database, &holder);
    expect_text(&database, "key", "written without Weir");
    database_close(&database);
    leveldb_destroy_db(database.options, database.path, &error);
    assert_null(error);
  }
  database_free(&database);
  weir_destroy(holder.weir);
}

TEST(a_programs_own_env_is_used_whatever_io_says) {
  database_t database = database_named("in memory");
  use_memory_env(database.options);
  database_open(&database, "io=direct,budget=1M");
  put_rows(&database, 0, 20000);
  compact(&database);
  for (int pass = 0; pass < 2; pass++) get_rows(&database, 0, 200, 100);
  assert_stat("data_hits", 200);
  assert_int_equal(scan_rows(&database), 20000);
  assert_string_equal(run_ok("ls"), "");
  database_free(&database);
}

TEST(paranoid_checks_pass_with_every_way_of_loading_a_table) {
  database_t database = database_with_rows(20000, NULL);
  leveldb_options_set_paranoid_checks(database.options, 1);
  database_open(&database, "io=pread,filters=skip");
  get_rows(&database, 0, 200, 100);
  get_absent(&database, 5);
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(a_custom_comparator_turns_the_data_cache_off_unless_keys_are_declared_exact),
      WITH_SCRATCH(empty_keys_and_values_and_nul_bytes_stay_distinct),
      WITH_SCRATCH(values_and_keys_larger_than_the_budget_are_served_uncached),
      WITH_SCRATCH(databases_with_the_same_keys_and_file_numbers_share_nothing),
      WITH_SCRATCH(a_database_that_is_destroyed_or_repaired_comes_back_with_nothing_cached),
      WITH_SCRATCH(a_programs_own_env_is_used_whatever_io_says),
      WITH_SCRATCH(paranoid_checks_pass_with_every_way_of_loading_a_table)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
