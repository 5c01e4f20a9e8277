/* Reads through snapshots: what they get, when they hit and fill, and how they are counted. */
#include "leveldb_glue/database_state.h"
#include "leveldb_glue/snapshots.h"
#include "partition/rows/row_cache.h"
#include "tests/support/database.h"

enum { ROWS = 2000 };

#define FIXED "policy=static,checker_rate=0,"

/* The linker's --wrap puts these two in the place of the real functions. */
static _Thread_local bool memory_is_out;
__typeof__(aligned_alloc) __real_aligned_alloc, __wrap_aligned_alloc;
void *__wrap_aligned_alloc(size_t alignment, size_t bytes) {
  return memory_is_out ? NULL : __real_aligned_alloc(alignment, bytes);
}

/* While this is set, a row is added to it just before a snapshot reads the clock. */
static const database_t *written_before_tick;
__typeof__(weir_rows_snapshot_tick) __real_weir_rows_snapshot_tick, __wrap_weir_rows_snapshot_tick;
uint64_t __wrap_weir_rows_snapshot_tick(weir_rows_t *rows) {
  if (written_before_tick != NULL) put_rows(written_before_tick, ROWS, 1);
  return __real_weir_rows_snapshot_tick(rows);
}

/* A database's handles, with reads that go through a snapshot. */
typedef struct view {
  database_t at;
  const leveldb_snapshot_t *snapshot;
} view_t;

static view_t view_of(const database_t *database) {
  view_t view = {*database, leveldb_create_snapshot(database->db)};
  view.at.read = leveldb_readoptions_create();
  leveldb_readoptions_set_snapshot(view.at.read, view.snapshot);
  return view;
}

static void view_free(const view_t *view) {
  leveldb_readoptions_destroy(view->at.read);
  leveldb_release_snapshot(view->at.db, view->snapshot);
}

static void expect_read(const database_t *database, const char *key, const char *expected,
                        bool hit) {
  const double hits = statistic(database->weir, "hit_dc");
  expect_text(database, key, expected);
  assert_near(statistic(database->weir, "hit_dc") - hits, hit, 0);
}

#define expect_hit(database, key, expected) expect_read(database, key, expected, true)
#define expect_miss(database, key, expected) expect_read(database, key, expected, false)

TEST(snapshot_reads_fill_hit_and_are_classed_as_gets) {
  database_t database = database_with_rows(ROWS, FIXED);
  for (int pass = 0; pass < 2; pass++) {
    const view_t view = view_of(&database);
    get_rows(&view.at, 0, 10, 100);
    get_absent(&view.at, 5);
    view_free(&view);
  }
  assert_near(STAT("hit_lm") + STAT("miss_lm"), 11, 0);
  assert_stat("hit_dc", 11);
  assert_stat("other_gets", 0);
  get_rows(&database, 0, 10, 100);
  assert_stat("hit_dc", 21);
  database_free(&database);
}

TEST(a_row_answers_only_the_snapshots_after_its_write) {
  database_t database = database_with_rows(ROWS, FIXED);
  expect_miss(&database, "key", NULL);
  const view_t empty = view_of(&database);
  expect_hit(&empty.at, "key", NULL);
  put_text(&database, "key", "one");
  const view_t first = view_of(&database);
  expect_hit(&first.at, "key", "one");
  put_text(&database, "key", "two");
  const view_t second = view_of(&database);
  for (int pass = 0; pass < 2; pass++) {
    expect_miss(&empty.at, "key", NULL);
    expect_miss(&first.at, "key", "one");
    expect_hit(&second.at, "key", "two");
    expect_hit(&database, "key", "two");
  }
  view_free(&empty);
  view_free(&first);
  view_free(&second);
  database_free(&database);
}

TEST(a_write_that_ends_before_the_tick_is_in_the_snapshot) {
  database_t database = database_with_rows(ROWS, FIXED);
  written_before_tick = &database;
  const view_t view = view_of(&database);
  written_before_tick = NULL;
  assert_int_equal(scan_rows(&view.at), ROWS + 1);
  view_free(&view);
  database_free(&database);
}

TEST(an_old_version_is_never_filled_and_a_later_fill_is_too_new) {
  database_t database = database_with_rows(ROWS, FIXED);
  put_text(&database, "changed", "old");
  put_text(&database, "deleted", "old");
  const view_t view = view_of(&database);
  leveldb_writebatch_t *batch = leveldb_writebatch_create();
  leveldb_writebatch_put(batch, "changed", 7, "new", 3);
  leveldb_writebatch_put(batch, "created", 7, "new", 3);
  leveldb_writebatch_delete(batch, "deleted", 7);
  char *error = NULL;
  leveldb_write(database.db, database.write, batch, &error);
  assert_null(error);
  leveldb_writebatch_destroy(batch);
  for (int pass = 0; pass < 2; pass++) {
    expect_miss(&view.at, "changed", "old");
    expect_miss(&view.at, "created", NULL);
    expect_miss(&view.at, "deleted", "old");
    assert_stat("data_entries", 3 * pass);
    expect_text(&database, "changed", "new");
    expect_text(&database, "created", "new");
    expect_text(&database, "deleted", NULL);
  }
  assert_stat("hit_dc", 3);
  view_free(&view);
  database_free(&database);
}

TEST(a_long_lived_snapshot_keeps_the_rows_that_were_cached) {
  database_t database = database_with_rows(ROWS, FIXED "budget=4M");
  const view_t view = view_of(&database);
  get_rows(&view.at, 0, 100, 1);
  for (uint64_t i = 0; i < 20; i++) {
    put_rows(&database, ROWS + 500 * i, 500);
    const view_t passing = view_of(&database);
    view_free(&passing);
  }
  compact(&database);
  get_rows(&view.at, 0, 100, 1);
  assert_stat("hit_dc", 100);
  /* Every stripe has been written by now, so no capacity would help with further keys. */
  const double misses = STAT("data_misses");
  get_rows(&view.at, 100, 100, 1);
  assert_stat("other_gets", 100);
  assert_stat("data_misses", misses);
  assert_stat("data_entries", 100);
  assert_int_equal(scan_rows(&view.at), ROWS);
  view_free(&view);
  database_free(&database);
}

TEST(the_read_options_hold_through_a_snapshot) {
  database_t database = database_with_rows(ROWS, FIXED);
  put_text(&database, "key", "value");
  const view_t view = view_of(&database);
  leveldb_readoptions_set_fill_cache(view.at.read, 0);
  expect_miss(&view.at, "key", "value");
  leveldb_readoptions_set_fill_cache(view.at.read, 1);
  expect_miss(&view.at, "key", "value");
  leveldb_readoptions_set_verify_checksums(view.at.read, 1);
  expect_miss(&view.at, "key", "value");
  expect_hit(&view.at, "key", "value");
  view_free(&view);
  database_free(&database);
}

TEST(a_write_while_the_row_cache_is_empty_is_remembered) {
  database_t database = database_with_rows(ROWS, FIXED "data_share=0");
  const view_t view = view_of(&database);
  put_text(&database, "key", "new");
  assert_int_equal(weir_set_split(database.weir, 0.5, 0.1, NULL), WEIR_OK);
  expect_miss(&view.at, "key", NULL);
  expect_miss(&database, "key", "new");
  expect_hit(&database, "key", "new");
  expect_miss(&view.at, "key", NULL);
  view_free(&view);
  database_free(&database);
}

TEST(databases_on_one_budget_keep_their_snapshots_apart) {
  database_t database = database_with_rows(ROWS, FIXED), other = database_named("other");
  database_join(&other, &database);
  put_text(&database, "key", "mine");
  const view_t mine = view_of(&database), before = view_of(&other);
  expect_miss(&mine.at, "key", "mine");
  expect_text(&before.at, "key", NULL);
  put_text(&other, "key", "theirs");
  expect_hit(&mine.at, "key", "mine");
  expect_text(&before.at, "key", NULL);
  expect_text(&other, "key", "theirs");
  view_free(&mine);
  view_free(&before);
  database_free(&other);
  database_free(&database);
}

TEST(a_snapshot_taken_without_memory_bypasses_the_row_cache) {
  database_t database = database_with_rows(ROWS, FIXED);
  expect_miss(&database, "key", NULL);
  memory_is_out = true;
  const view_t view = view_of(&database);
  memory_is_out = false;
  expect_miss(&view.at, "key", NULL);
  put_text(&database, "key", "new");
  expect_miss(&view.at, "key", NULL);
  assert_int_equal(scan_rows(&view.at), ROWS);
  view_free(&view);
  database_free(&database);
}

TEST(thousands_of_snapshots_each_keep_their_own_time) {
  enum { VIEWS = 2000 };
  database_t database = database_with_rows(ROWS, FIXED);
  view_t *views = allocate(VIEWS, sizeof *views);
  expect_miss(&database, "key", NULL);
  for (int pass = 0; pass < 2; pass++) { /* The second gets the addresses of the first. */
    for (int i = 0; i < VIEWS; i++) {
      put_text(&database, "key", text_of("%d", i));
      views[i] = view_of(&database);
      expect_text(&views[i].at, "key", text_of("%d", i));
    }
    for (int i = 0; i < VIEWS; i++) {
      expect_text(&views[i].at, "key", text_of("%d", i));
      view_free(&views[i]);
    }
    assert_stat("hit_dc", (pass + 1) * (VIEWS + 1));
  }
  free(views);
  database_free(&database);
}

TEST(snapshots_without_room_or_released_are_unknown_and_a_close_frees_the_rest) {
  enum { SNAPSHOTS = 100000 };
  static const char addresses[SNAPSHOTS];
  database_t database = database_with_rows(ROWS, FIXED);
  weir_db_t *db = internals_of(&database);
  const _Atomic(uint64_t) *charged_bytes = &database.weir->gauges.bookkeeping_bytes;
  const uint64_t before_bytes = *charged_bytes;
  uint64_t known = 0;
  for (uint64_t i = 0; i < SNAPSHOTS; i++) weir_snapshots_add(db, &addresses[i], i + 1);
  for (uint64_t i = 0; i < SNAPSHOTS; i++) {
    const uint64_t tick = weir_snapshots_tick_of(db, &addresses[i]);
    require(tick == i + 1 || tick == 0);
    known += tick != 0;
    if (i % 2 == 0) weir_snapshots_remove(db, &addresses[i]);
    assert_int_equal(weir_snapshots_tick_of(db, &addresses[i]), i % 2 == 0 ? 0 : tick);
  }
  assert_between(known, 20000, 22000);
  assert_near(*charged_bytes - before_bytes, 341 * KIB, KIB);
  leveldb_close(database.db);
  database.db = NULL;
  assert_between(*charged_bytes, 0, before_bytes);
  database_free(&database);
}

TEST(snapshot_reads_are_traced_as_gets) {
  database_t database = database_with_rows(ROWS, text_of(FIXED "trace=%s", scratch("trace")));
  const view_t view = view_of(&database);
  for (int pass = 0; pass < 3; pass++) get_rows(&view.at, 0, 10, 100);
  put_rows(&database, 1, 1);
  get_row(&view.at, 1);
  view_free(&view);
  database_free(&database);
  assert_string_equal(run_ok("weir trace trace | grep -c ,row,"), "30\n");
}

TEST(snapshot_reads_win_memory_for_the_row_cache) {
  enum { MORE_ROWS = 60000, HOT_ROWS = 3000 };
  database_t database =
      database_with_rows(MORE_ROWS, "budget=2M,window=500,io=pread,data_share=0,block_share=0.5");
  for (double pass = 0, hits = 0; hits < 0.9 * HOT_ROWS; pass++) {
    require(pass < 1000);
    const view_t view = view_of(&database);
    hits = -STAT("hit_dc");
    get_rows(&view.at, 0, HOT_ROWS, MORE_ROWS / HOT_ROWS);
    hits += STAT("hit_dc");
    view_free(&view);
  }
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(snapshot_reads_fill_hit_and_are_classed_as_gets),
      WITH_SCRATCH(a_row_answers_only_the_snapshots_after_its_write),
      WITH_SCRATCH(a_write_that_ends_before_the_tick_is_in_the_snapshot),
      WITH_SCRATCH(an_old_version_is_never_filled_and_a_later_fill_is_too_new),
      WITH_SCRATCH(a_long_lived_snapshot_keeps_the_rows_that_were_cached),
      WITH_SCRATCH(the_read_options_hold_through_a_snapshot),
      WITH_SCRATCH(a_write_while_the_row_cache_is_empty_is_remembered),
      WITH_SCRATCH(databases_on_one_budget_keep_their_snapshots_apart),
      WITH_SCRATCH(a_snapshot_taken_without_memory_bypasses_the_row_cache),
      WITH_SCRATCH(thousands_of_snapshots_each_keep_their_own_time),
      WITH_SCRATCH(snapshots_without_room_or_released_are_unknown_and_a_close_frees_the_rest),
      WITH_SCRATCH(snapshot_reads_are_traced_as_gets),
      WITH_SCRATCH(snapshot_reads_win_memory_for_the_row_cache)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
