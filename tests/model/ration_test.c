/* The bounds on the controller's work. */
#include "model/ration.h"

#include "tests/support/testing.h"

static const uint64_t MS = 1000000;

/* Asks every millisecond for ten seconds. */
static double granted(weir_ration_t *ration, size_t count, uint64_t from_ms) {
  double total = 0;
  for (uint64_t ms = from_ms; ms < from_ms + 10000; ms++)
    total += weir_ration_allows(ration, count, ms * MS) ? (double)count : 0;
  return total;
}

TEST(once_its_savings_are_spent_a_ration_goes_by_time_alone) {
  weir_ration_t samples = weir_sample_ration(WEIR_DATA, 64 * MIB), searches = weir_search_ration();
  assert_near(granted(&samples, 100, 0), samples.most + 10 * samples.per_second, samples.run + 100);
  assert_near(granted(&samples, 300, 10000), 10 * samples.per_second, samples.run + 300);
  assert_near(granted(&searches, 1, 0), searches.most + 10 * searches.per_second, 2);
  weir_ration_note_change(&searches);
  assert_near(granted(&searches, 1, 10000), searches.after_change + 10 * searches.per_second, 2);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(once_its_savings_are_spent_a_ration_goes_by_time_alone)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
