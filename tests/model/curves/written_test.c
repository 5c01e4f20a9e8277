/* The row curves of workloads that write. */
#include "model/curves/written.h"

#include "model/curves/shaping.h"
#include "partition/hash.h"
#include "tests/support/testing.h"

enum { ROW_BYTES = 256, CACHED_ROWS = 3000, MEMTABLE_WRITES = 200 };

typedef struct world {
  weir_written_t written;
  weir_estimator_t *rows;
  uint64_t writes;
} world_t;

static world_t world_of(void) {
  const weir_estimator_config_t config = {.policy = {WEIR_ADMIT_ADAPTIVE, false, 1},
                                          .budget_bytes = (uint64_t)CACHED_ROWS * ROW_BYTES,
                                          .footprint_bytes = 4 * MIB,
                                          .most_rate = 1,
                                          .typical_entry_bytes = ROW_BYTES};
  return (world_t){.rows = required(weir_estimator_create(&config))};
}

static void tell(world_t *world, weir_sample_kind_t kind, uint64_t key, uint32_t bytes) {
  const weir_sample_t samples[] = {{.id = (uint32_t)weir_hash_word(key),
                                    .bytes = bytes,
                                    .accesses = kind == WEIR_SAMPLE_ACCESS,
                                    .kind = (uint8_t)kind},
                                   {.kind = WEIR_SAMPLE_FLUSH}};
  const bool flushes = kind == WEIR_SAMPLE_WRITE && ++world->writes % MEMTABLE_WRITES == 0;
  (void)weir_written_observe(&world->written, world->rows, true, samples, flushes ? 2 : 1);
}

/* The gets that reach the tables at the whole budget, without and with admitting writes. */
static void finish(world_t *world, double ratios[2], weir_curve_t *plain) {
  weir_curve_t admitting;
  weir_estimator_curve(world->rows, 0, plain);
  weir_estimator_curve(required(world->written.admitting), 0, &admitting);
  ratios[0] = weir_curve_table_ratio(plain, CACHED_ROWS * ROW_BYTES);
  ratios[1] = weir_curve_table_ratio(&admitting, CACHED_ROWS * ROW_BYTES);
  weir_written_clear(&world->written);
  weir_estimator_destroy(world->rows);
}

static void spend(world_t *world, uint64_t age) {
  for (uint64_t key = age; key < 40000; key++) {
    tell(world, WEIR_SAMPLE_ACCESS, key - age, ROW_BYTES);
    tell(world, WEIR_SAMPLE_DELETE, key - age, 40);
    tell(world, WEIR_SAMPLE_WRITE, key, ROW_BYTES);
  }
}

TEST(a_row_that_is_read_once_hits_only_if_its_write_was_admitted) {
  world_t world = world_of();
  spend(&world, 1000);
  double ratios[2];
  weir_curve_t plain;
  finish(&world, ratios, &plain);
  assert_between(ratios[0], 0.97, 1);
  assert_between(ratios[1], 0, 0.02);
}

TEST(gets_that_the_memtable_answers_are_no_gain) {
  world_t world = world_of();
  spend(&world, MEMTABLE_WRITES / 4);
  double ratios[2];
  weir_curve_t plain;
  finish(&world, ratios, &plain);
  assert_near(plain.memtable_share, 0.75, 0.05);
  assert_near(ratios[0], 0.25, 0.05);
  assert_near(weir_curve_table_ratio(&plain, 0), 0.25, 0.05);
}

TEST(writes_that_are_never_read_are_no_gain) {
  world_t world = world_of();
  random_t random = {1};
  for (uint64_t i = 0; i < 100000; i++) {
    tell(&world, WEIR_SAMPLE_ACCESS, (uint64_t)pow(1e6, random_unit(&random)), ROW_BYTES);
    tell(&world, WEIR_SAMPLE_WRITE, 1000000 + i, ROW_BYTES);
  }
  double ratios[2];
  weir_curve_t plain;
  finish(&world, ratios, &plain);
  assert_between(ratios[1], ratios[0] - 0.005, 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_row_that_is_read_once_hits_only_if_its_write_was_admitted),
      cmocka_unit_test(gets_that_the_memtable_answers_are_no_gain),
      cmocka_unit_test(writes_that_are_never_read_are_no_gain)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
