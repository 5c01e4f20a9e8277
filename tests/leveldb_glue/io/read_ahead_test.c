/* How many reads scans and compactions make, and how much they fetch. */
#include "leveldb_glue/database_state.h"
#include "tests/support/database.h"

enum { ROWS = 60000, ROWS_PER_BLOCK = 19, BLOCK_BYTES = 2300 };

typedef struct reading {
  double calls, bytes;
} reading_t;

static reading_t reading_since(reading_t start) {
  return (reading_t){(double)process_figure("io", "syscr:") - start.calls,
                     (double)process_figure("io", "rchar:") - start.bytes};
}

static reading_t reading_now(void) {
  return reading_since((reading_t){0, 0});
}

/* With every table's metadata loaded, so that only blocks are left to read. */
static database_t direct_database(const char *options) {
  require_direct_io();
  database_t database = database_with_rows(ROWS, text_of("io=direct," ONLY_METADATA "%s", options));
  get_rows(&database, 0, 60, 1000);
  return database;
}

/* Walks over `count` rows from `first`, down if it is negative. */
static void walk(const database_t *database, uint64_t first, int count) {
  char key[ROW_KEY_BYTES + 1];
  key_of_row(first, key);
  leveldb_iterator_t *iterator = leveldb_create_iterator(database->db, database->read);
  leveldb_iter_seek(iterator, key, ROW_KEY_BYTES);
  for (int i = 0; i < abs(count); i++) {
    if (i > 0) (count > 0 ? leveldb_iter_next : leveldb_iter_prev)(iterator);
    require(leveldb_iter_valid(iterator));
    size_t bytes = 0;
    key_of_row(count > 0 ? first + (uint64_t)i : first - (uint64_t)i, key);
    assert_memory_equal(leveldb_iter_key(iterator, &bytes), key, ROW_KEY_BYTES);
  }
  leveldb_iter_destroy(iterator);
}

/* What one such walk from a random row takes, once a few have been made. */
static reading_t mean_walk(const database_t *database, int count) {
  enum { LEARNING_WALKS = 100, WALKS = 400, MARGIN_ROWS = 1000 };
  random_t random = {1};
  reading_t start = {0, 0};
  for (int i = 0; i < LEARNING_WALKS + WALKS; i++) {
    if (i == LEARNING_WALKS) start = reading_now();
    walk(database, MARGIN_ROWS + random_below(&random, ROWS - 2 * MARGIN_ROWS), count);
  }
  const reading_t all = reading_since(start);
  return (reading_t){all.calls / WALKS, all.bytes / WALKS};
}

TEST(whole_scans_read_ahead_in_both_directions) {
  database_t database = direct_database("");
  for (int sign = 1; sign >= -1; sign -= 2) {
    const reading_t start = reading_now();
    walk(&database, sign > 0 ? 0 : ROWS - 1, sign * ROWS);
    assert_between(reading_since(start).calls, 1, ROWS / 25.0 / ROWS_PER_BLOCK);
  }
  database_free(&database);
}

TEST(short_scans_get_what_they_need_in_one_read) {
  static const int counts[] = {1, 20, -20, 100};
  database_t database = direct_database("");
  for (size_t i = 0; i < COUNT_OF(counts); i++) {
    database_open(&database, "io=direct," ONLY_METADATA);
    const reading_t mean = mean_walk(&database, counts[i]);
    const double needed_bytes = (1 + (abs(counts[i]) - 1.0) / ROWS_PER_BLOCK) * BLOCK_BYTES;
    const double padding_bytes = internals_of(&database)->descriptors.alignment;
    assert_between(mean.calls, 0.8, 1.1);
    assert_between(mean.bytes, 0, 2.6 * needed_bytes + padding_bytes);
  }
  database_free(&database);
}

TEST(the_first_read_follows_a_change_in_the_scans) {
  database_t database = direct_database("");
  const double long_bytes = mean_walk(&database, 200).bytes;
  for (int i = 0; i < 5; i++) (void)mean_walk(&database, 10);
  assert_between(mean_walk(&database, 10).bytes, 0, long_bytes / 2.5);
  assert_between(mean_walk(&database, 200).calls, 0.5, 1.25);
  database_free(&database);
}

TEST(a_scan_goes_on_past_cached_blocks) {
  database_t database = direct_database("block_share=0.5");
  get_rows(&database, 0, ROWS / 40, 40);
  const reading_t start = reading_now();
  walk(&database, 0, ROWS);
  assert_between(STAT("block_hits"), ROWS / 50.0, ROWS);
  assert_between(reading_since(start).calls, 1, ROWS / 25.0 / ROWS_PER_BLOCK);
  database_free(&database);
}

TEST(compactions_read_ahead_and_the_buffers_are_freed_only_after_a_while) {
  database_t database = direct_database("");
  put_rows(&database, 0, 1);
  put_rows(&database, ROWS - 1, 1);
  const reading_t start = reading_now();
  compact(&database);
  assert_between(reading_since(start).calls, 1, ROWS / 100.0);
  weir_read_ahead_t *ahead = &internals_of(&database)->read_ahead;
  const uint64_t time_ns = weir_now_ns();
  weir_read_ahead_release_idle(ahead, time_ns);
  assert_true(database.weir->gauges.read_ahead_bytes > 0);
  weir_read_ahead_release_idle(ahead, time_ns + 3600 * WEIR_SECOND);
  assert_int_equal(database.weir->gauges.read_ahead_bytes, 0);
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(whole_scans_read_ahead_in_both_directions),
      WITH_SCRATCH(short_scans_get_what_they_need_in_one_read),
      WITH_SCRATCH(the_first_read_follows_a_change_in_the_scans),
      WITH_SCRATCH(a_scan_goes_on_past_cached_blocks),
      WITH_SCRATCH(compactions_read_ahead_and_the_buffers_are_freed_only_after_a_while)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
