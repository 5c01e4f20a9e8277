/* leveldb.approximate-memory-usage, for databases that share a budget. */
#include "tests/support/database.h"

static double usage_bytes(const database_t *database) {
  char *text = required(leveldb_property_value(database->db, "leveldb.approximate-memory-usage"));
  const double bytes = strtod(text, NULL);
  leveldb_free(text);
  return bytes;
}

static double cached_bytes(const database_t *database) {
  return statistic(database->weir, "data_usage_bytes") +
         statistic(database->weir, "meta_usage_bytes") +
         statistic(database->weir, "block_usage_bytes");
}

TEST(each_database_reports_its_own_rows_tables_and_blocks) {
  enum { ROWS = 40000 };
  database_t other = database_named("other");
  database_open(&other, NULL);
  put_rows(&other, 0, ROWS);
  compact(&other);
  database_close(&other);
  database_t database = database_with_rows(
      ROWS, "budget=64M,policy=static,checker_rate=0,io=pread,data_share=0.4,block_share=0.4");
  database_join(&other, &database);
  const double memtable_bytes = usage_bytes(&other);

  get_rows(&database, 0, ROWS, 1);
  const double first_bytes = cached_bytes(&database);
  assert_near(usage_bytes(&database), memtable_bytes + first_bytes, 8 * KIB);
  assert_near(usage_bytes(&other), memtable_bytes, 0);

  get_rows(&other, 0, ROWS / 4, 1);
  const double all_bytes = cached_bytes(&database);
  assert_near(usage_bytes(&database), first_bytes, 0.03 * all_bytes);
  assert_near(usage_bytes(&other), all_bytes - first_bytes, 0.03 * all_bytes);
  database_free(&other);
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(each_database_reports_its_own_rows_tables_and_blocks)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
