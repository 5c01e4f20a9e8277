/* The stress test's judge, on histories that are known to be right or wrong. */
#include "tests/support/history.h"
#include "tests/support/testing.h"

enum { OLD = 1, NEW = 2 };

/* OLD is written from 0 to 10 ns, and NEW from 40 to 50. Then two reads. */
static size_t violations_with(event_t read, event_t other_read) {
  event_t events[] = {{.start_ns = 0, .end_ns = 10, .value = OLD, .is_write = true},
                      {.start_ns = 40, .end_ns = 50, .value = NEW, .is_write = true},
                      read,
                      other_read};
  return count_violations(events, COUNT_OF(events));
}

static event_t read_at(uint64_t start_ns, uint64_t snapshot, uint64_t value) {
  return (event_t){
      .start_ns = start_ns, .end_ns = start_ns + 5, .value = value, .snapshot = snapshot};
}

TEST(a_row_newer_than_its_snapshot_is_a_violation) {
  assert_int_equal(violations_with(read_at(20, 1, OLD), read_at(60, 0, NEW)), 0);
  assert_int_not_equal(violations_with(read_at(20, 1, NEW), read_at(60, 0, NEW)), 0);
}

TEST(a_row_older_than_its_snapshot_is_a_violation) {
  assert_int_equal(violations_with(read_at(60, 1, NEW), read_at(20, 0, OLD)), 0);
  assert_int_not_equal(violations_with(read_at(60, 1, OLD), read_at(20, 0, OLD)), 0);
}

TEST(a_snapshot_taken_during_a_write_may_have_either_value_but_not_both) {
  assert_int_equal(violations_with(read_at(42, 1, OLD), read_at(42, 1, OLD)), 0);
  assert_int_equal(violations_with(read_at(42, 1, NEW), read_at(42, 1, NEW)), 0);
  assert_int_equal(violations_with(read_at(42, 1, OLD), read_at(42, 2, NEW)), 0);
  assert_int_not_equal(violations_with(read_at(42, 1, OLD), read_at(42, 1, NEW)), 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_row_newer_than_its_snapshot_is_a_violation),
      cmocka_unit_test(a_row_older_than_its_snapshot_is_a_violation),
      cmocka_unit_test(a_snapshot_taken_during_a_write_may_have_either_value_but_not_both)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
