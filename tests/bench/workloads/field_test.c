/* The field data sets and workloads. */
#include <jansson.h>

#include "bench/workloads/docs.h"
#include "bench/workloads/traced_rows.h"
#include "bench/workloads/workload.h"
#include "tests/support/testing.h"

enum { ROWS = 200000, DRAWS = 100000, RUN_ROWS = 2000, SAMPLES = 2000 };

/* Returns their mean size over the stated one. */
static double check_values(data_kind_t kind) {
  rows_t rows;
  rows_init(&rows, &(rows_config_t){.kind = kind, .count = ROWS});
  char *value = allocate(rows_largest_value(&rows), 1);
  double total_bytes = 0;
  for (uint64_t row = 0; row < ROWS; row += ROWS / SAMPLES + 1) {
    const size_t bytes = row_value(&rows, row, value);
    assert_true(row_value_matches(&rows, row, value, bytes));
    assert_false(row_value_matches(&rows, row + 1, value, bytes));
    assert_false(row_value_matches(&rows, row, value, bytes - 1));
    json_t *document = json_loadb(value, bytes, 0, NULL);
    assert_int_equal(json_is_object(document), kind == DATA_DOCS);
    json_decref(document);
    total_bytes += (double)bytes;
  }
  free(value);
  const double share = total_bytes / SAMPLES / rows_mean_value(&rows);
  rows_free(&rows);
  return share;
}

TEST(values_have_their_stated_size_and_can_be_told_apart) {
  assert_near(check_values(DATA_DOCS), 1, 0.03);
  assert_near(check_values(DATA_CHAIN), 1, 0.03);
}

TEST(keys_are_as_documented) {
  char key[MAX_KEY_BYTES];
  assert_int_equal(docs_key(1234 * DOCS_PER_USER + 7, key), 23);
  assert_memory_equal(key, "!users!0001234!doc!0007", 23);
  assert_int_equal(traced_key(UINT64_C(0x0123456789abcdef), 18, key), 18);
  assert_memory_equal(key, "0123456789abcdef..", 18);
  assert_int_equal(row_key(&(rows_t){.config.kind = DATA_CHAIN}, 5, key), 33);
}

/* The share of the draws that go to the most drawn group of adjacent rows. */
static double busiest_share(const char *name, uint64_t group_rows) {
  workload_t workload;
  require(workload_named(name, ROWS, &workload));
  _Atomic(uint64_t) row_count = ROWS;
  stream_t stream = stream_start(&workload, &row_count, 1);
  int *counts = allocate(ROWS, sizeof *counts), most = 0;
  for (int i = 0; i < DRAWS; i++) {
    const uint64_t row = stream_next(&stream).row;
    require(row < ROWS);
    if (++counts[row / group_rows] > most) most++;
  }
  free(counts);
  return (double)most / DRAWS;
}

static double first_rank_share(double ranks) {
  return log(2) / log(ranks + 1);
}

TEST(ranks_are_log_uniform_over_rows_runs_or_users) {
  const double run_share = first_rank_share((double)ROWS / RUN_ROWS);
  assert_near(busiest_share("skewed", 1), first_rank_share(ROWS), 0.004);
  assert_near(busiest_share("pages", 1), first_rank_share((double)ROWS / DOCS_PER_USER), 0.004);
  /* Among so few runs, other ranks are likely to be hashed onto the first one's. */
  const double busiest_run_share = busiest_share("clustered", RUN_ROWS);
  assert_between(busiest_run_share, run_share - 0.005, 2 * run_share);
  assert_between(busiest_share("clustered", 1), 0, 0.001);
  assert_near(busiest_share("social", 1), busiest_run_share * first_rank_share(RUN_ROWS), 0.002);
}

TEST(a_spend_adds_the_next_row_and_takes_an_older_one) {
  workload_t workload;
  require(workload_named("spend", 1, &workload));
  _Atomic(uint64_t) row_count = 1;
  stream_t stream = stream_start(&workload, &row_count, 1);
  for (uint64_t row = 1; row < 1000; row++) {
    const operation_t operation = stream_next(&stream);
    assert_int_equal(operation.row, row);
    assert_between(operation.age_rows, 1, row);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(values_have_their_stated_size_and_can_be_told_apart),
      cmocka_unit_test(keys_are_as_documented),
      cmocka_unit_test(ranks_are_log_uniform_over_rows_runs_or_users),
      cmocka_unit_test(a_spend_adds_the_next_row_and_takes_an_older_one)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
