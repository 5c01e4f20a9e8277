/* Seeded random operations on Weir and on plain LevelDB must give the same answers, while the split
 * and the budget keep moving. */
#include "tests/support/database.h"

enum { KEYS = 4000, STEPS = 25000, LARGEST_VALUE = 20000, SIDES = 2 };

typedef struct pair {
  database_t sides[SIDES]; /* Weir, then plain. */
  const leveldb_snapshot_t *snapshots[SIDES];
  random_t random;
  char key[ROW_KEY_BYTES + 1], value[LARGEST_VALUE];
  size_t value_bytes;
} pair_t;

static uint64_t roll(pair_t *pair, uint64_t faces) {
  return random_below(&pair->random, faces);
}

static void draw_row(pair_t *pair) {
  key_of_row(roll(pair, roll(pair, KEYS) + 1), pair->key);
  pair->value_bytes = roll(pair, 200) == 0 ? roll(pair, LARGEST_VALUE) : roll(pair, 4) * 100;
  for (size_t i = 0; i < pair->value_bytes; i++)
    pair->value[i] = (char)(i % 2 == 0 ? roll(pair, 256) : 0);
}

static void compare_get(pair_t *pair, bool from_snapshot) {
  char *values[SIDES], *error = NULL;
  size_t bytes[SIDES];
  const uint64_t flags = roll(pair, 16);
  for (int i = 0; i < SIDES; i++) {
    leveldb_readoptions_t *options = pair->sides[i].read;
    leveldb_readoptions_set_snapshot(options, from_snapshot ? pair->snapshots[i] : NULL);
    leveldb_readoptions_set_fill_cache(options, flags != 0);
    leveldb_readoptions_set_verify_checksums(options, flags == 1);
    values[i] =
        leveldb_get(pair->sides[i].db, options, pair->key, ROW_KEY_BYTES, &bytes[i], &error);
    leveldb_readoptions_set_snapshot(options, NULL);
  }
  require(error == NULL && (values[0] == NULL) == (values[1] == NULL) && bytes[0] == bytes[1]);
  if (values[0] != NULL) assert_memory_equal(values[0], values[1], bytes[0]);
  for (int i = 0; i < SIDES; i++) leveldb_free(values[i]);
}

static void compare_scan(pair_t *pair) {
  uint64_t digests[SIDES] = {0};
  const bool backward = roll(pair, 2) == 0;
  for (int i = 0; i < SIDES; i++) {
    leveldb_iterator_t *iterator = leveldb_create_iterator(pair->sides[i].db, pair->sides[i].read);
    leveldb_iter_seek(iterator, pair->key, ROW_KEY_BYTES);
    for (int row = 0; row < 80 && leveldb_iter_valid(iterator); row++) {
      size_t bytes = 0;
      const char *value = leveldb_iter_value(iterator, &bytes);
      for (size_t at = 0; at < bytes; at++) digests[i] = digests[i] * 31 + (uint8_t)value[at];
      digests[i] =
          scramble(digests[i] + (uint8_t)leveldb_iter_key(iterator, &bytes)[ROW_KEY_BYTES - 1]);
      (backward ? leveldb_iter_prev : leveldb_iter_next)(iterator);
    }
    leveldb_iter_destroy(iterator);
  }
  assert_int_equal(digests[0], digests[1]);
}

static void write_both(pair_t *pair, uint64_t kind) {
  leveldb_writebatch_t *batch = leveldb_writebatch_create();
  for (uint64_t count = kind == 0 ? roll(pair, 12) : 0; count > 0; count--) {
    if (roll(pair, 3) > 0) draw_row(pair); /* Otherwise the batch has a key twice. */
    if (roll(pair, 4) == 0) {
      leveldb_writebatch_delete(batch, pair->key, ROW_KEY_BYTES);
    } else {
      leveldb_writebatch_put(batch, pair->key, ROW_KEY_BYTES, pair->value,
                             roll(pair, pair->value_bytes + 1));
    }
  }
  char *error = NULL;
  for (const database_t *side = pair->sides; side < pair->sides + SIDES; side++) {
    if (kind == 0) leveldb_write(side->db, side->write, batch, &error);
    if (kind == 1) leveldb_delete(side->db, side->write, pair->key, ROW_KEY_BYTES, &error);
    if (kind > 1)
      leveldb_put(side->db, side->write, pair->key, ROW_KEY_BYTES, pair->value, pair->value_bytes,
                  &error);
  }
  assert_null(error);
  leveldb_writebatch_destroy(batch);
}

static void renew_snapshots(pair_t *pair, bool take_new) {
  for (int i = 0; i < SIDES; i++) {
    if (pair->snapshots[i] != NULL) leveldb_release_snapshot(pair->sides[i].db, pair->snapshots[i]);
    pair->snapshots[i] = take_new ? leveldb_create_snapshot(pair->sides[i].db) : NULL;
  }
}

static void move_memory(pair_t *pair) {
  weir_t *weir = pair->sides[0].weir;
  const double data_share = (double)roll(pair, 11) / 10;
  assert_int_equal(
      weir_set_split(weir, data_share, (1 - data_share) * (double)roll(pair, 3) / 2, NULL),
      WEIR_OK);
  if (roll(pair, 8) == 0)
    assert_int_equal(weir_set_budget(weir, 256 * KIB << roll(pair, 5), NULL), WEIR_OK);
  weir_record_t *stats = weir_stats(weir);
#define SUM(suffix)                                                                        \
  (weir_record_number(stats, "data_" suffix) + weir_record_number(stats, "meta_" suffix) + \
   weir_record_number(stats, "block_" suffix))
  const double usable_bytes =
      weir_record_number(stats, "budget_bytes") - weir_record_number(stats, "overhead_bytes");
  assert_between(SUM("bytes"), 0, usable_bytes);
  /* A compaction may have pinned or released a table since the move. */
  assert_between(SUM("usage_bytes"), 0, usable_bytes + 64 * KIB);
  weir_record_free(stats);
}

static void run_pair(const char *options, uint64_t seed) {
  pair_t pair = {{database_named(text_of("weir-%d", (int)seed)),
                  database_named(text_of("plain-%d", (int)seed))},
                 .random = {seed << 32}};
  for (int i = 0; i < SIDES; i++)
    leveldb_options_set_write_buffer_size(pair.sides[i].options, 128 * KIB);
  database_open(&pair.sides[1], NULL);
  for (int life = 0; life < 2; life++) {
    database_open(&pair.sides[0], text_of("budget=1M,window=200,checker_rate=2000,%s", options));
    for (int step = 0; step < STEPS / 2; step++) {
      const uint64_t dice = roll(&pair, 4000);
      draw_row(&pair);
      if (dice < 2800) compare_get(&pair, dice < 200);
      if (dice >= 2800 && dice < 3900) write_both(&pair, dice % 6);
      if (dice >= 3900 && dice < 3960) compare_scan(&pair);
      if (dice >= 3960 && dice < 3990) move_memory(&pair);
      if (dice >= 3990 && dice < 3999) renew_snapshots(&pair, true);
      if (dice == 3999) compact(&pair.sides[0]);
    }
    renew_snapshots(&pair, false);
    assert_between(statistic(pair.sides[0].weir, "data_hits"), 10, INFINITY);
    assert_near(statistic(pair.sides[0].weir, "checker_mismatches"), 0, 0);
  }
  for (int i = 0; i < SIDES; i++) database_free(&pair.sides[i]);
}

TEST(with_the_programs_env) {
  run_pair("policy=static,filters=skip", 1);
  run_pair("policy=marginal,eviction=lru,admission=none", 2);
}

TEST(with_pread) {
  run_pair("io=pread,policy=ratio,ratio_direction=reversed", 3);
  run_pair("io=pread,absent_keys=0", 4);
}

TEST(with_direct_io) {
  require_direct_io();
  run_pair("io=direct", 5);
}

int main(void) {
  const struct CMUnitTest tests[] = {WITH_SCRATCH(with_the_programs_env), WITH_SCRATCH(with_pread),
                                     WITH_SCRATCH(with_direct_io)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
