/* Which blocks of a new table are cached before anyone reads them. */
#include "leveldb_glue/compaction/carry.h"

#include <sched.h>

#include "leveldb_glue/operation.h"
#include "leveldb_glue/tables/compressed_cache.h"
#include "leveldb_glue/unmeasured.h"
#include "tests/support/database.h"

enum { ROWS = 30000, HOT_FIRST = 10000, HOT_ROWS = 4000, MOST_ROWS_PER_BLOCK = 22 };
enum { HOT_BLOCKS = HOT_ROWS / MOST_ROWS_PER_BLOCK };

static database_t database_under(const char *io) {
  require_direct_io();
  return database_with_rows(
      ROWS,
      text_of("budget=16M,compressed_share=0.6,seek_compactions=0," ONLY_METADATA "io=%s", io));
}

static double reads_for(const database_t *database, uint64_t first, uint64_t count) {
  const double before = statistic(database->weir, "compressed_misses");
  get_rows(database, first, count, 1);
  return statistic(database->weir, "compressed_misses") - before;
}

/* Every table has some of these rows. */
static void rewrite_tables(const database_t *database) {
  for (uint64_t row = 0; row < ROWS; row += 500) put_rows(database, row, 1);
  compact(database);
}

/* The range holds no key, so nothing is compacted. */
static void flush(const database_t *database) {
  leveldb_compact_range(database->db, "\x01", 1, "\x02", 1);
}

TEST(hot_blocks_outlive_a_compaction_and_cold_ones_stay_out) {
  database_t database = database_under("direct");
  assert_true(reads_for(&database, HOT_FIRST, HOT_ROWS) >= HOT_BLOCKS);
  const double usage_bytes = STAT("compressed_usage_bytes");
  rewrite_tables(&database);
  /* CompactRange can return just before its last job has erased the inputs. */
  while (internals_of(&database)->jobs > 0) sched_yield();
  assert_between(STAT("compressed_usage_bytes") / usage_bytes, 0.9, 1.2);
  assert_between(reads_for(&database, HOT_FIRST, HOT_ROWS), 0, 10);
  assert_true(reads_for(&database, 20000, HOT_ROWS) >= HOT_BLOCKS);
  get_rows(&database, 0, ROWS, 1);
  database_free(&database);
}

TEST(nothing_is_carried_where_the_page_cache_has_it) {
  database_t database = database_under("pread");
  get_rows(&database, HOT_FIRST, HOT_ROWS, 1);
  rewrite_tables(&database);
  assert_true(reads_for(&database, HOT_FIRST, HOT_ROWS) >= HOT_BLOCKS);
  database_free(&database);
}

static uint64_t flush_new_rows(const database_t *database, uint64_t round) {
  const uint64_t first = ROWS + round * 1000;
  put_rows(database, first, 1000);
  flush(database);
  return first;
}

TEST(a_flush_is_cached_if_the_last_one_was_read) {
  database_t database = database_under("direct");
  (void)flush_new_rows(&database, 0);
  assert_true(reads_for(&database, flush_new_rows(&database, 1), 1000) >= 50);
  assert_near(reads_for(&database, flush_new_rows(&database, 2), 1000), 0, 0);
  database_free(&database);
}

static void write_around_a_failure(void *argument) {
  weir_db_t *db = argument;
  weir_output_t *output = weir_output_create(db, "009999.ldb");
  require(output != NULL);
  db->carry.credit_bytes = 1000;
  for (int block = 0; block < 3; block++) {
    weir_output_note_append(output, (weir_bytes_t){"0123456789", 10});
    if (block == 1) weir_output_note_failure(output);
    weir_output_note_append(output, (weir_bytes_t){"trail", 5});
  }
  weir_output_destroy(output);
}

TEST(nothing_is_cached_from_a_failure_on) {
  database_t database = database_under("direct");
  weir_db_t *db = internals_of(&database);
  weir_run_unmeasured(db, false, write_around_a_failure, db);
  const uint64_t file = weir_file_id(db->member.owner, 9999);
  assert_int_equal(weir_compressed_peek(db, (weir_entry_key_t){file, 0}), 15);
  for (uint64_t offset = 1; offset < 45; offset++)
    assert_int_equal(weir_compressed_peek(db, (weir_entry_key_t){file, offset}), 0);
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(hot_blocks_outlive_a_compaction_and_cold_ones_stay_out),
      WITH_SCRATCH(nothing_is_carried_where_the_page_cache_has_it),
      WITH_SCRATCH(a_flush_is_cached_if_the_last_one_was_read),
      WITH_SCRATCH(nothing_is_cached_from_a_failure_on)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
