/* Whether a cache of 1,000 bytes is still filling. */
#include "model/filling.h"

#include "tests/support/testing.h"

TEST(a_cache_has_room_until_it_is_full_and_grows_a_little_longer) {
  weir_filling_t filling = {0};
  for (int bytes = 50; bytes <= 1000; bytes += 50) {
    weir_filling_update(&filling, bytes, 1000, 50);
    assert_int_equal(filling.has_room, bytes < 950);
    assert_true(filling.growing);
  }
  weir_filling_update(&filling, 1000, 1000, 50);
  assert_false(filling.has_room || filling.growing);
  weir_filling_update(&filling, 1000, 2000, 0);
  assert_true(filling.has_room);
}

TEST(one_that_keeps_nothing_more_has_finished_however_empty_it_is) {
  weir_filling_t filling = {0};
  for (int i = 0; i < 6; i++) weir_filling_update(&filling, 100, 1000, 50);
  assert_false(filling.has_room || filling.growing);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_cache_has_room_until_it_is_full_and_grows_a_little_longer),
      cmocka_unit_test(one_that_keeps_nothing_more_has_finished_however_empty_it_is)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
