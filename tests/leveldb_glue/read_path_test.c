/* How gets are classed, and what each partition keeps. */
#include "leveldb_glue/database_state.h"
#include "tests/support/database.h"

enum { ROWS = 60000 }; /* About 12 tables, with 18 KiB of metadata each. */

static uint64_t read_calls(void) {
  static uint64_t own; /* Reading the figure is itself a read. */
  return process_figure("io", "syscr:") - own++;
}

/* A few rows of the last level, written again and flushed to a level above it. */
static void add_upper_table(database_t *database) {
  put_rows(database, 0, 50);
  database_open(database, NULL);
}

TEST(each_get_falls_in_one_class) {
  database_t database = database_with_rows(ROWS, NULL);
  add_upper_table(&database);
  database_open(&database, "policy=static,checker_rate=0");
  get_row(&database, 30000);
  assert_stat("miss_lm", 1);
  get_row(&database, 30001);
  assert_stat("hit_lm", 1);
  get_row(&database, 30001);
  assert_stat("hit_dc", 1);
  get_row(&database, 10);
  assert_stat("upper_level_gets", 1);
  put_rows(&database, 40000, 1);
  get_row(&database, 40000);
  assert_stat("memtable_gets", 1);
  assert_stat("other_gets", 2);
  assert_stat("gets", 5);
  assert_true(STAT("h_lm_miss_ns") > 0 && STAT("h_lm_ns") > 0);
  database_free(&database);
}

TEST(ratio_caches_only_rows_of_the_last_level) {
  database_t database = database_with_rows(ROWS, NULL);
  add_upper_table(&database);
  database_open(&database, "policy=ratio");
  get_rows(&database, 40, 20, 1);
  assert_stat("data_entries", 10);
  database_free(&database);
}

TEST(a_cached_table_is_reclassified_when_the_levels_change) {
  /* Recovery puts the first rows in level 0, which is then the largest and so the last. */
  database_t database = database_named("db");
  database_open(&database, NULL);
  put_rows(&database, 0, 100);
  database_open(&database, ONLY_METADATA);
  get_row(&database, 1);
  assert_stat("hit_lm", 1);
  put_rows(&database, 1000, ROWS);
  assert_eventually((get_row(&database, 1), STAT("upper_level_gets") > 0));
  assert_stat("meta_misses", 0);
  database_free(&database);
}

TEST(tables_are_charged_what_they_hold_on_the_heap) {
  database_t database = database_with_rows(ROWS, "io=pread," ONLY_METADATA);
  get_rows(&database, 0, 60, 1000);
  const double filter_bytes = STAT("filter_bytes"), index_bytes = STAT("index_bytes");
  assert_between(filter_bytes, ROWS * 10 / 8.0, ROWS * 1.7);
  assert_between(index_bytes, ROWS / 20.0 * 9, ROWS / 18.0 * 13); /* A packed entry per 4 KiB. */
  assert_between((STAT("meta_usage_bytes") - filter_bytes - index_bytes) / STAT("meta_entries"),
                 400, nallocx != NULL ? 5000 : 1500); /* Size classes are charged too. */
  assert_stat("mapped_bytes", 0);

  database_open(&database, ONLY_METADATA);
  get_rows(&database, 0, 60, 1000);
  assert_stat("index_bytes", index_bytes);
  assert_stat("filter_bytes", 0);
  assert_stat("mapped_bytes", filter_bytes);

  database_open(&database, ONLY_METADATA "pack_indexes=0");
  get_rows(&database, 0, 60, 1000);
  assert_between(STAT("index_bytes") / index_bytes, 2.7, 3.8);
  database_free(&database);
}

static void expect_one_read_per_table(const char *io) {
  database_t database =
      database_with_rows(ROWS, text_of("io=%s," ONLY_METADATA "data_share=1", io));
  leveldb_readoptions_set_fill_cache(database.read, 0);
  for (int pass = 0; pass < 2; pass++) {
    const uint64_t before = read_calls();
    get_rows(&database, 0, 60, 1000);
    assert_int_equal(read_calls() - before, 2 * 60);
  }
  assert_stat("miss_lm", 120);
  database_free(&database);
}

TEST(pread_loads_a_table_in_one_read) {
  expect_one_read_per_table("pread");
}

TEST(direct_io_loads_a_table_in_one_read) {
  require_direct_io();
  expect_one_read_per_table("direct");
}

TEST(fill_cache_false_fills_nothing) {
  database_t database = database_with_rows(ROWS, "policy=static,io=pread");
  leveldb_readoptions_set_fill_cache(database.read, 0);
  get_rows(&database, 0, 100, 1);
  assert_int_equal(scan_rows(&database), ROWS);
  assert_near(STAT("data_entries") + STAT("block_entries"), 0, 0);
  database_free(&database);
}

TEST(a_checked_read_does_not_trust_an_unchecked_row) {
  database_t database = database_with_rows(1000, "policy=static");
  get_row(&database, 5);
  leveldb_readoptions_set_verify_checksums(database.read, 1);
  get_row(&database, 5);
  assert_stat("hit_dc", 0);
  get_row(&database, 5);
  assert_stat("hit_dc", 1);
  database_free(&database);
}

TEST(absent_keys_are_cached_until_they_are_written) {
  database_t database = database_with_rows(1000, "policy=static");
  expect_text(&database, "0000000000000005x", NULL);
  expect_text(&database, "0000000000000005x", NULL);
  assert_stat("hit_dc", 1);
  put_text(&database, "0000000000000005x", "here");
  expect_text(&database, "0000000000000005x", "here");
  database_open(&database, "policy=static,absent_keys=0");
  get_absent(&database, 5);
  assert_stat("data_entries", 0);
  database_free(&database);
}

TEST(blocks_outlive_their_table) {
  database_t database =
      database_with_rows(ROWS, "policy=static,io=pread,data_share=0,block_share=1");
  get_row(&database, 500);
  get_row(&database, 500);
  assert_stat("miss_lm", 2);
  assert_stat("block_hits", 1);
  database_free(&database);
}

TEST(a_scan_leaves_hot_blocks_cached) {
  database_t database =
      database_with_rows(ROWS, "budget=2M,policy=static,data_share=0,block_share=0.6");
  for (int pass = 0; pass < 2; pass++) get_rows(&database, 0, 100, 500);
  assert_int_equal(scan_rows(&database), ROWS);
  const double hits = STAT("block_hits");
  get_rows(&database, 0, 100, 500);
  assert_between(STAT("block_hits") - hits, 95, 100);
  database_free(&database);
}

TEST(a_block_cache_that_is_never_filled_gives_its_memory_up) {
  database_t database = database_named("db");
  leveldb_options_set_compression(database.options, leveldb_no_compression);
  database_open(&database, "budget=4M,window=500,block_share=0.5");
  put_rows(&database, 0, 10000);
  compact(&database);
  get_rows(&database, 0, 10000, 1);
  assert_eventually(STAT("block_bytes") == 0);
  database_free(&database);
}

TEST(filters_go_while_keys_are_found_and_return_when_they_are_not) {
  /* The indexes fit the budget, and with the filters only half of the tables would. */
  enum { MORE_ROWS = 2 * ROWS };
  database_t database = database_with_rows(MORE_ROWS, "budget=300K,window=500,io=pread");
  random_t random = {1};
  for (int round = 0; STAT("skip_filters") == 0; round++) {
    require(round < 2000);
    for (int i = 0; i < 500; i++) get_row(&database, random_below(&random, MORE_ROWS));
  }
  assert_int_equal(weir_set_budget(database.weir, MIB, NULL), WEIR_OK);
  for (int round = 0; STAT("skip_filters") == 1 || STAT("filter_bytes") == 0; round++) {
    require(round < 2000);
    for (int i = 0; i < 500; i++) get_absent(&database, random_below(&random, MORE_ROWS));
  }
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(each_get_falls_in_one_class),
      WITH_SCRATCH(ratio_caches_only_rows_of_the_last_level),
      WITH_SCRATCH(a_cached_table_is_reclassified_when_the_levels_change),
      WITH_SCRATCH(tables_are_charged_what_they_hold_on_the_heap),
      WITH_SCRATCH(pread_loads_a_table_in_one_read),
      WITH_SCRATCH(direct_io_loads_a_table_in_one_read),
      WITH_SCRATCH(fill_cache_false_fills_nothing),
      WITH_SCRATCH(a_checked_read_does_not_trust_an_unchecked_row),
      WITH_SCRATCH(absent_keys_are_cached_until_they_are_written),
      WITH_SCRATCH(blocks_outlive_their_table),
      WITH_SCRATCH(a_scan_leaves_hot_blocks_cached),
      WITH_SCRATCH(a_block_cache_that_is_never_filled_gives_its_memory_up),
      WITH_SCRATCH(filters_go_while_keys_are_found_and_return_when_they_are_not)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
