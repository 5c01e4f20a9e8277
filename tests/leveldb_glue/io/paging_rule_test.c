/* When io=auto turns, given what the page cache did. */
#include "leveldb_glue/io/paging_rule.h"

#include "tests/support/testing.h"

enum { NEVER = 10000 };

static const weir_paging_counts_t COLD = {20000, 500, 0, 5000};
static const weir_paging_counts_t SHORT = {20000, 500, 450, 5000};
static const weir_paging_counts_t RESIDENT = {20000, 0, 0, 0};

static int looks_until_paged(weir_paging_rule_t *rule, weir_paging_counts_t counts) {
  for (int looks = 1; looks < NEVER; looks++) {
    weir_paging_rule_count(rule, &counts);
    if (weir_paging_rule_leaves(rule)) return looks;
  }
  return NEVER;
}

static int looks_until_mapped(weir_paging_rule_t *rule, weir_paging_counts_t counts, bool fit) {
  for (int looks = 1; looks < NEVER; looks++) {
    weir_paging_rule_count(rule, &counts);
    if (weir_paging_rule_may_return(rule, 100) && weir_paging_rule_returns(rule, fit)) return looks;
  }
  return NEVER;
}

TEST(only_frequent_loads_with_evictions_end_the_mapping) {
  weir_paging_rule_t rule = {0};
  assert_int_equal(looks_until_paged(&rule, COLD), NEVER);
  assert_int_equal(looks_until_paged(&rule, (weir_paging_counts_t){20000, 10, 10, 100}), NEVER);
  assert_int_equal(looks_until_paged(&rule, SHORT), 3);
}

TEST(a_page_cache_that_was_emptied_once_is_only_cold) {
  weir_paging_rule_t rule = {0};
  weir_paging_rule_count(&rule, &(weir_paging_counts_t){.evicted_pages = 8000});
  assert_int_equal(looks_until_paged(&rule, COLD), NEVER);
}

TEST(the_mapping_returns_when_loads_end_or_all_would_fit) {
  weir_paging_rule_t rule = {0};
  assert_int_equal(looks_until_mapped(&rule, SHORT, true), NEVER);
  assert_int_equal(looks_until_mapped(&rule, COLD, false), NEVER);
  assert_int_equal(looks_until_mapped(&rule, COLD, true), 2);
  assert_int_equal(looks_until_mapped(&rule, RESIDENT, false), 2);
}

TEST(each_return_that_does_not_last_doubles_the_wait) {
  weir_paging_rule_t rule = {0};
  for (int wait = 2; wait <= 16; wait *= 2) {
    assert_int_equal(looks_until_paged(&rule, SHORT), 3);
    assert_int_equal(looks_until_mapped(&rule, RESIDENT, true), wait);
  }
  assert_int_equal(looks_until_paged(&rule, RESIDENT), NEVER);
  assert_int_equal(looks_until_paged(&rule, SHORT), 4);
  assert_int_equal(looks_until_mapped(&rule, RESIDENT, true), 2);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(only_frequent_loads_with_evictions_end_the_mapping),
      cmocka_unit_test(a_page_cache_that_was_emptied_once_is_only_cold),
      cmocka_unit_test(the_mapping_returns_when_loads_end_or_all_would_fit),
      cmocka_unit_test(each_return_that_does_not_last_doubles_the_wait)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
