/* A miniature that is a quarter full foretells how it will do when full. */
#include "model/curves/warm_up.h"

#include "tests/support/testing.h"

enum { CAPACITY = 40000, TRIAL_ACCESSES = 200000 };

typedef uint32_t (*draw_t)(random_t *random);

static uint32_t uniform(random_t *random) {
  return (uint32_t)scramble(random_below(random, 2 * (uint64_t)CAPACITY));
}

static uint32_t skewed(random_t *random) {
  return (uint32_t)scramble((uint64_t)pow(1e6, random_unit(random)));
}

static uint32_t never_again(random_t *random) {
  return (uint32_t)random_word(random);
}

static void fill_to(weir_miniature_t *cache, draw_t draw, random_t *random, uint32_t entries) {
  while (weir_miniature_load(cache).entries < entries)
    (void)weir_miniature_access(cache, draw(random), 1, false);
}

/* Without admitting anything. */
static double miss_ratio(weir_miniature_t *cache, draw_t draw, random_t *random) {
  double misses = 0;
  for (int i = 0; i < TRIAL_ACCESSES; i++)
    misses += !weir_miniature_access(cache, draw(random), 0, false);
  return misses / TRIAL_ACCESSES;
}

TEST(the_factor_is_right_for_even_and_for_skewed_popularity) {
  static const draw_t draws[] = {uniform, skewed, never_again};
  for (size_t i = 0; i < COUNT_OF(draws); i++) {
    weir_miniature_t *cache = required(
        weir_miniature_create(&(weir_miniature_policy_t){WEIR_ADMIT_ALL, false, 1}, CAPACITY));
    weir_miniature_reset(cache, CAPACITY);
    random_t random = {i};
    fill_to(cache, draws[i], &random, CAPACITY / 4);
    const double factor = weir_warm_factor(weir_miniature_load(cache));
    const double cold = miss_ratio(cache, draws[i], &random);
    fill_to(cache, draws[i], &random, CAPACITY);
    assert_near(factor, miss_ratio(cache, draws[i], &random) / cold, 0.1);
    assert_near(weir_warm_factor(weir_miniature_load(cache)), 1, 0);
    free(cache);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_factor_is_right_for_even_and_for_skewed_popularity)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
