/* Which snapshots a row may answer, step by step. */
#include "partition/rows/row_cache.h"
#include "partition/rows/row_lookup.h"
#include "partition/rows/row_shard.h"
#include "tests/support/testing.h"

#define LAP_TICKS (UINT64_C(1) << 32)

static const weir_row_value_t VALUE = {.data = "value", .bytes = 5};
static weir_rows_t *rows;
static weir_row_key_t key;

static int set_up(__attribute__((unused)) void **state) {
  rows = required(weir_rows_create(&(weir_cache_policy_t){1, false, false}));
  weir_rows_resize(rows, MIB);
  key = weir_row_key(0, "key", 3);
  return 0;
}

static int tear_down(__attribute__((unused)) void **state) {
  weir_rows_destroy(rows);
  return 0;
}

static void fill(void) {
  assert_int_equal(weir_rows_fill(rows, &key, weir_rows_ticket(rows, &key), &VALUE),
                   WEIR_ROW_ADDED);
}

static void write_key(void) {
  weir_rows_begin_write(rows, &key);
  weir_rows_end_write(rows, &key, &VALUE);
}

static bool answers(uint64_t snapshot_tick) {
  char buffer[8];
  weir_row_value_t row;
  return weir_rows_find(rows, &key, buffer, sizeof buffer, &row) == WEIR_ROW_HIT &&
         weir_rows_predates(rows, &row, snapshot_tick);
}

TEST(the_clock_moves_only_when_writes_and_snapshots_alternate) {
  const uint64_t first = weir_rows_snapshot_tick(rows);
  assert_int_equal(weir_rows_snapshot_tick(rows), first);
  for (int i = 0; i < 10; i++) write_key();
  assert_int_equal(weir_rows_snapshot_tick(rows), first + 2);
}

TEST(a_snapshot_taken_during_a_write_never_gets_its_row) {
  fill();
  weir_rows_begin_write(rows, &key);
  const uint64_t during = weir_rows_snapshot_tick(rows);
  assert_false(answers(during));
  weir_rows_end_write(rows, &key, &VALUE);
  assert_false(answers(during));
  assert_false(weir_rows_unwritten_since(rows, &key, during));
  assert_true(answers(weir_rows_snapshot_tick(rows)));
}

TEST(a_fill_is_as_new_as_the_last_of_overlapping_writes) {
  weir_rows_begin_write(rows, &key);
  write_key();
  const uint64_t between = weir_rows_snapshot_tick(rows);
  weir_rows_end_write(rows, &key, &VALUE);
  fill();
  assert_false(answers(between));
  assert_true(answers(weir_rows_snapshot_tick(rows)));
}

/* It may have reached the database all the same. */
TEST(a_failed_write_counts_as_one) {
  const uint64_t before = weir_rows_snapshot_tick(rows);
  weir_rows_begin_write(rows, &key);
  weir_rows_end_write(rows, &key, NULL);
  assert_false(weir_rows_unwritten_since(rows, &key, before));
  fill();
  assert_false(answers(before));
}

TEST(a_row_keeps_its_stamp_while_others_come_and_go) {
  const uint64_t before = weir_rows_snapshot_tick(rows);
  write_key();
  fill();
  const uint64_t after = weir_rows_snapshot_tick(rows);
  for (uint64_t id = 0; id < 200000; id++) {
    const weir_row_key_t other = weir_row_key(1, (const char *)&id, sizeof id);
    weir_rows_begin_write(rows, &other);
    weir_rows_end_write(rows, &other, NULL);
    (void)weir_rows_fill(rows, &other, weir_rows_ticket(rows, &other), &VALUE);
    require(answers(after) && !answers(before));
  }
}

TEST(nothing_predates_tick_0) {
  fill();
  assert_true(answers(weir_rows_snapshot_tick(rows)));
  assert_false(answers(0));
  assert_false(weir_rows_unwritten_since(rows, &key, 0));
}

/* Every order of a write, a snapshot and the present, each close to the end of one of three laps.
 */
TEST(a_clock_that_has_gone_round_errs_only_towards_a_miss) {
  enum { NEAR = 10, TICKS = 3 * NEAR };
  uint64_t ticks[TICKS];
  for (uint64_t i = 0; i < TICKS; i++) ticks[i] = (i / NEAR + 1) * LAP_TICKS + i % NEAR - 4;
  fill();
  for (size_t written = 1; written < TICKS; written += 2) {
    rows->clock = ticks[written];
    write_key();
    for (size_t now = written; now < TICKS; now++) {
      rows->clock = ticks[now];
      for (size_t taken = 0; taken <= now; taken += 2) {
        const bool answered = answers(ticks[taken]);
        assert_int_equal(weir_rows_unwritten_since(rows, &key, ticks[taken]), answered);
        if (taken < written) assert_false(answered);
        if (taken > written && ticks[now] - ticks[written] < LAP_TICKS) assert_true(answered);
      }
    }
  }
}

#define WITH_ROWS(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_ROWS(the_clock_moves_only_when_writes_and_snapshots_alternate),
      WITH_ROWS(a_snapshot_taken_during_a_write_never_gets_its_row),
      WITH_ROWS(a_fill_is_as_new_as_the_last_of_overlapping_writes),
      WITH_ROWS(a_failed_write_counts_as_one),
      WITH_ROWS(a_row_keeps_its_stamp_while_others_come_and_go),
      WITH_ROWS(nothing_predates_tick_0),
      WITH_ROWS(a_clock_that_has_gone_round_errs_only_towards_a_miss)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
