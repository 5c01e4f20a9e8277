/* Packed indexes are small, and LevelDB finds through them what it finds through its own. */
#include "leveldb_glue/tables/index_packing.h"

#include <glob.h>

#include "leveldb_glue/tables/table_format.h"
#include "tests/support/database.h"

enum { SIDES = 2, MOST_KEY_BYTES = 256, MOST_VALUE_BYTES = 600, SNAPSHOTS = 3 };

typedef enum shape { FIELDS, EXTREMES, HIGH_RUNS, LONG, HASHED, FEW, SHAPE_COUNT } shape_t;

typedef struct pair {
  database_t sides[SIDES]; /* Weir, then plain. */
  shape_t shape;
  random_t random;
  char key[MOST_KEY_BYTES];
  size_t key_bytes;
} pair_t;

static uint64_t roll(pair_t *pair, uint64_t faces) {
  return random_below(&pair->random, faces);
}

static void add_run(pair_t *pair, char byte, size_t count) {
  memset(pair->key + pair->key_bytes, byte, count);
  pair->key_bytes += count;
}

static void add_extremes(pair_t *pair, uint64_t most) {
  for (uint64_t left = roll(pair, most + 1); left > 0; left--)
    add_run(pair, "\x00\x01\xfe\xff"[roll(pair, 4)], 1);
}

static void draw_key(pair_t *pair) {
  pair->key_bytes = 0;
  if (pair->shape == FIELDS) {
    pair->key_bytes = (size_t)snprintf(pair->key, sizeof pair->key, "!users!%07d!doc!%04d",
                                       950 + (int)roll(pair, 100), (int)roll(pair, 12));
    if (roll(pair, 50) == 0) pair->key_bytes = roll(pair, pair->key_bytes);
  }
  if (pair->shape == HIGH_RUNS) add_run(pair, '\xff', roll(pair, 11));
  if (pair->shape == LONG) {
    add_run(pair, 'p', 70);
    add_run(pair, (char)roll(pair, 3), 61 + 70 * roll(pair, 2));
  }
  if (pair->shape == EXTREMES || pair->shape == HIGH_RUNS || pair->shape == LONG)
    add_extremes(pair, pair->shape == EXTREMES ? 6 : 4);
  for (uint64_t hash = roll(pair, 1500); pair->shape == HASHED && pair->key_bytes < 33;)
    add_run(pair, (char)(hash = scramble(hash + 1)), 1);
  if (pair->shape == FEW) add_run(pair, (char)('a' + roll(pair, 8)), roll(pair, 4));
}

static void write_both(pair_t *pair, int count) {
  char value[MOST_VALUE_BYTES], *error = NULL;
  for (; count > 0; count--) {
    draw_key(pair);
    const size_t bytes = roll(pair, MOST_VALUE_BYTES), deletes = roll(pair, 3) == 0;
    for (size_t i = 0; i < bytes; i++) value[i] = (char)(i < 8 ? roll(pair, 256) : 0);
    for (const database_t *side = pair->sides; side < pair->sides + SIDES; side++) {
      if (deletes) leveldb_delete(side->db, side->write, pair->key, pair->key_bytes, &error);
      if (!deletes)
        leveldb_put(side->db, side->write, pair->key, pair->key_bytes, value, bytes, &error);
    }
  }
  assert_null(error);
}

static void expect_same(const char *const data[SIDES], const size_t bytes[SIDES]) {
  require((data[0] == NULL) == (data[1] == NULL) && bytes[0] == bytes[1]);
  require(data[0] == NULL || memcmp(data[0], data[1], bytes[0]) == 0);
}

static void compare_gets(pair_t *pair) {
  for (int count = 0; count < 150; count++) {
    char *values[SIDES], *error = NULL;
    size_t bytes[SIDES];
    draw_key(pair);
    for (int i = 0; i < SIDES; i++) {
      values[i] = leveldb_get(pair->sides[i].db, pair->sides[i].read, pair->key, pair->key_bytes,
                              &bytes[i], &error);
    }
    assert_null(error);
    expect_same((const char *const *)values, bytes);
    for (int i = 0; i < SIDES; i++) leveldb_free(values[i]);
  }
}

static void open_iterators(const pair_t *pair, leveldb_iterator_t *iterators[SIDES]) {
  for (int i = 0; i < SIDES; i++)
    iterators[i] = leveldb_create_iterator(pair->sides[i].db, pair->sides[i].read);
}

/* Seeks, and turns round at every other step. Then destroys the iterators. */
static void compare_walks(pair_t *pair, leveldb_iterator_t *iterators[SIDES]) {
  for (int step = 0; step < 300; step++) {
    const uint64_t dice = roll(pair, leveldb_iter_valid(iterators[1]) ? 50 : 10);
    const char *keys[SIDES] = {NULL}, *values[SIDES] = {NULL};
    size_t key_bytes[SIDES] = {0}, value_bytes[SIDES] = {0};
    draw_key(pair);
    for (int i = 0; i < SIDES; i++) {
      if (dice < 2)
        (dice == 0 ? leveldb_iter_seek_to_first : leveldb_iter_seek_to_last)(iterators[i]);
      if (dice >= 2 && dice < 10) leveldb_iter_seek(iterators[i], pair->key, pair->key_bytes);
      if (dice >= 10) (dice % 2 == 0 ? leveldb_iter_next : leveldb_iter_prev)(iterators[i]);
      if (!leveldb_iter_valid(iterators[i])) continue;
      keys[i] = leveldb_iter_key(iterators[i], &key_bytes[i]);
      values[i] = leveldb_iter_value(iterators[i], &value_bytes[i]);
    }
    expect_same(keys, key_bytes);
    expect_same(values, value_bytes);
  }
  for (int i = 0; i < SIDES; i++) leveldb_iter_destroy(iterators[i]);
}

static void read_at(const pair_t *pair, const leveldb_snapshot_t *const snapshots[SIDES]) {
  for (int i = 0; i < SIDES; i++)
    leveldb_readoptions_set_snapshot(pair->sides[i].read, snapshots != NULL ? snapshots[i] : NULL);
}

static void compare_reads(pair_t *pair, const leveldb_snapshot_t *const snapshots[SIDES]) {
  leveldb_iterator_t *iterators[SIDES];
  read_at(pair, snapshots);
  compare_gets(pair);
  open_iterators(pair, iterators);
  compare_walks(pair, iterators);
  read_at(pair, NULL);
}

/* Snapshots keep many versions of a key in the tables, and the last iterator outlives them. */
static void compare_round(pair_t *pair, bool compacts) {
  const leveldb_snapshot_t *snapshots[SNAPSHOTS][SIDES];
  for (int taken = 0; taken < SNAPSHOTS; taken++) {
    for (int i = 0; i < SIDES; i++)
      snapshots[taken][i] = leveldb_create_snapshot(pair->sides[i].db);
    write_both(pair, 300);
  }
  if (compacts) compact(&pair->sides[0]);
  for (int taken = 0; taken < SNAPSHOTS; taken++) compare_reads(pair, snapshots[taken]);
  leveldb_iterator_t *iterators[SIDES];
  read_at(pair, snapshots[1]);
  open_iterators(pair, iterators);
  read_at(pair, NULL);
  for (int taken = 0; taken < SNAPSHOTS; taken++) {
    for (int i = 0; i < SIDES; i++)
      leveldb_release_snapshot(pair->sides[i].db, snapshots[taken][i]);
  }
  compare_walks(pair, iterators);
  compare_reads(pair, NULL);
  write_both(pair, 300);
  compare_reads(pair, NULL);
}

static pair_t pair_of(shape_t shape) {
  pair_t pair = {
      {database_named(text_of("weir-%d", shape)), database_named(text_of("plain-%d", shape))},
      shape,
      .random = {(uint64_t)shape << 32}};
  for (int i = 0; i < SIDES; i++) {
    leveldb_options_set_write_buffer_size(pair.sides[i].options, 64 * KIB);
    leveldb_options_set_block_size(pair.sides[i].options, KIB);
  }
  return pair;
}

TEST(gets_snapshots_and_iterators_agree_with_plain_leveldb_for_keys_of_every_shape) {
  /* Without a metadata cache, each read packs its tables anew. */
  static const char *const lives[] = {ONLY_METADATA, ONLY_METADATA "io=pread,meta_cache=0"};
  for (shape_t shape = 0; shape < SHAPE_COUNT; shape++) {
    pair_t pair = pair_of(shape);
    database_open(&pair.sides[1], NULL);
    for (size_t life = 0; life < COUNT_OF(lives); life++) {
      leveldb_options_set_paranoid_checks(pair.sides[0].options, shape % 2 == life);
      database_open(&pair.sides[0], lives[life]);
      compare_reads(&pair, NULL);
      for (int round = 0; round < (sanitized() ? 1 : 2); round++)
        compare_round(&pair, round == (int)life);
    }
    for (int i = 0; i < SIDES; i++) database_free(&pair.sides[i]);
  }
}

/* Each version fills a block, and the newest is the database's last write. Without their tags, all
 * their separators equal what is sought, and LevelDB does not move from a key that equals it. */
TEST(a_seek_from_a_keys_oldest_version_finds_its_newest) {
  enum { VERSIONS = 40 };
  database_t database = database_named("db");
  leveldb_options_set_block_size(database.options, KIB);
  database_open(&database, NULL);
  char value[2 * KIB] = {0}, *error = NULL;
  leveldb_put(database.db, database.write, "b", 1, value, sizeof value, &error);
  for (value[0] = 1; value[0] <= VERSIONS; value[0]++)
    leveldb_put(database.db, database.write, "a", 1, value, sizeof value, &error);
  assert_null(error);
  database_open(&database, ONLY_METADATA "io=pread,meta_cache=0");
  for (int round = 0; round < 2; round++) { /* The first table to be opened has a plain index. */
    leveldb_iterator_t *iterator = leveldb_create_iterator(database.db, database.read);
    leveldb_iter_seek_to_last(iterator);
    leveldb_iter_seek(iterator, "a", 1);
    require(leveldb_iter_valid(iterator));
    assert_int_equal(*leveldb_iter_value(iterator, &(size_t){0}), VERSIONS);
    leveldb_iter_destroy(iterator);
  }
  database_free(&database);
}

static uint64_t digest_of_sizes(pair_t pair) {
  uint64_t digest = 0;
  for (int count = 0; count < (sanitized() ? 500 : 3000); count++) {
    draw_key(&pair);
    uint64_t bytes = 0;
    leveldb_approximate_sizes(pair.sides[0].db, 1, &(const char *){""}, &(size_t){0},
                              &(const char *){pair.key}, &pair.key_bytes, &bytes);
    digest = digest * 31 + bytes;
  }
  return digest;
}

TEST(approximate_sizes_are_those_of_plain_leveldb) {
  for (shape_t shape = 0; shape < SHAPE_COUNT; shape++) {
    pair_t pair = pair_of(shape);
    for (int i = 0; i < SIDES; i++) database_open(&pair.sides[i], NULL);
    const leveldb_snapshot_t *keeps_versions = leveldb_create_snapshot(pair.sides[0].db);
    write_both(&pair, 1500);
    compact(&pair.sides[0]);
    leveldb_release_snapshot(pair.sides[0].db, keeps_versions);
    const uint64_t expected = digest_of_sizes(pair);
    assert_int_not_equal(expected, 0);
    database_open(&pair.sides[0], ONLY_METADATA "io=pread,meta_cache=0");
    assert_int_equal(digest_of_sizes(pair), expected);
    for (int i = 0; i < SIDES; i++) database_free(&pair.sides[i]);
  }
}

enum { ROWS = 60000, ROWS_PER_BLOCK = 19 };

/* Loads every table anew. The first that a database opens keeps a plain index. */
static double bytes_per_block(const database_t *database) {
  get_row(database, 0);
  assert_int_equal(weir_set_split(database->weir, 1, 0, NULL), WEIR_OK);
  assert_int_equal(weir_set_split(database->weir, 0, 0, NULL), WEIR_OK);
  assert_int_equal(scan_rows(database), ROWS);
  return statistic(database->weir, "index_bytes") * ROWS_PER_BLOCK / ROWS;
}

TEST(an_index_takes_ten_bytes_a_block_and_keeps_tags_only_for_older_readers) {
  database_t database = database_with_rows(ROWS, ONLY_METADATA "io=pread,pack_indexes=0");
  assert_between(bytes_per_block(&database), 34, 38);
  leveldb_options_set_paranoid_checks(database.options, 1);
  database_open(&database, ONLY_METADATA "io=pread");
  const leveldb_snapshot_t *snapshot = leveldb_create_snapshot(database.db);
  assert_between(bytes_per_block(&database), 9, 10.5);

  leveldb_readoptions_set_snapshot(database.read, snapshot);
  leveldb_iterator_t *iterator = leveldb_create_iterator(database.db, database.read);
  leveldb_readoptions_set_snapshot(database.read, NULL);
  leveldb_release_snapshot(database.db, snapshot);
  put_rows(&database, 0, ROWS);
  compact(&database);
  assert_between(bytes_per_block(&database), 11, 13);
  leveldb_iter_destroy(iterator);
  assert_between(bytes_per_block(&database), 9, 10.5);
  database_free(&database);
}

TEST(an_index_with_any_byte_damaged_is_left_to_leveldb) {
  database_t database = database_named("db");
  leveldb_options_set_compression(database.options, leveldb_no_compression);
  database_open(&database, NULL);
  put_rows(&database, 0, 1000);
  compact(&database);
  glob_t tables;
  require(glob(text_of("%s/*.ldb", database.path), 0, NULL, &tables) == 0);
  size_t file_bytes = 0, bytes = 0;
  const char *file = read_file(tables.gl_pathv[0], &file_bytes);
  globfree(&tables);
  database_free(&database);
  uint64_t offset = 0;
  require(weir_footer_find_index(
      (weir_bytes_t){file + file_bytes - WEIR_FOOTER_BYTES, WEIR_FOOTER_BYTES}, file_bytes, &offset,
      &bytes));
  char *index = memcpy(allocate(bytes, 1), file + offset, bytes);
  free(required(weir_pack_index((weir_bytes_t){index, bytes}, WEIR_INDEX_UNTAGGED)));
  for (size_t at = 0; at < bytes; at++) {
    index[at] ^= 1;
    assert_null(weir_pack_index((weir_bytes_t){index, bytes}, WEIR_INDEX_UNTAGGED));
    index[at] ^= 1;
  }
  free(index);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(gets_snapshots_and_iterators_agree_with_plain_leveldb_for_keys_of_every_shape),
      WITH_SCRATCH(a_seek_from_a_keys_oldest_version_finds_its_newest),
      WITH_SCRATCH(approximate_sizes_are_those_of_plain_leveldb),
      WITH_SCRATCH(an_index_takes_ten_bytes_a_block_and_keeps_tags_only_for_older_readers),
      WITH_SCRATCH(an_index_with_any_byte_damaged_is_left_to_leveldb)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
