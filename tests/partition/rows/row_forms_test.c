/* Packed rows, and values in pieces. */
#include <pthread.h>
#include <stdatomic.h>

#include "bench/workloads/docs.h"
#include "partition/packing/lesson.h"
#include "partition/rows/row_cache.h"
#include "partition/rows/row_codec.h"
#include "partition/rows/row_lookup.h"
#include "tests/support/testing.h"

enum { LARGE_BYTES = 600000 };

static weir_rows_t *rows_of(uint32_t shards, uint64_t capacity_bytes) {
  weir_rows_t *rows = required(weir_rows_create(&(weir_cache_policy_t){shards, false, true}));
  weir_rows_resize(rows, capacity_bytes);
  return rows;
}

static weir_row_key_t key_for(const uint64_t *id) {
  return weir_row_key(0, (const char *)id, sizeof *id);
}

static weir_row_fill_t fill(weir_rows_t *rows, uint64_t id, const char *data, size_t bytes) {
  const weir_row_key_t key = key_for(&id);
  return weir_rows_fill(rows, &key, weir_rows_ticket(rows, &key),
                        &(weir_row_value_t){.data = data, .bytes = bytes});
}

static size_t noise(uint64_t id, char *value) {
  random_t random = {id};
  for (size_t i = 0; i < DOCS_MEAN_VALUE_BYTES; i++) value[i] = (char)random_below(&random, 256);
  return DOCS_MEAN_VALUE_BYTES;
}

typedef size_t value_maker_t(uint64_t id, char *value);

/* Returns the dictionary's share. */
static double learn(value_maker_t *make, uint64_t first, weir_dictionary_t *dictionary) {
  weir_lesson_t lesson;
  weir_lesson_init(&lesson);
  weir_lesson_begin(&lesson);
  for (uint64_t id = first; weir_lesson_wants_values(&lesson); id += 101) {
    char value[DOCS_MAX_VALUE_BYTES];
    const size_t bytes = make(id, value);
    weir_lesson_offer(&lesson, value, bytes, bytes + 33);
  }
  weir_lesson_train(&lesson, dictionary);
  const double share = weir_lesson_grade(&lesson, dictionary).share;
  weir_lesson_destroy(&lesson);
  return share;
}

static weir_rows_t *packing_rows(uint64_t capacity_bytes) {
  weir_dictionary_t dictionary;
  (void)learn(docs_value, 0, &dictionary);
  weir_rows_t *rows = rows_of(2, capacity_bytes);
  weir_rows_pack_with(rows, &dictionary);
  assert_true(weir_rows_packs(rows));
  return rows;
}

/* Returns whether it was a hit, and fills if not. */
static bool get(weir_rows_t *rows, value_maker_t *make, uint64_t id, weir_row_form_t *form) {
  char expected[DOCS_MAX_VALUE_BYTES], buffer[DOCS_MAX_VALUE_BYTES];
  const size_t bytes = make(id, expected);
  const weir_row_key_t key = key_for(&id);
  weir_row_value_t value;
  if (weir_rows_find(rows, &key, buffer, sizeof buffer, &value) != WEIR_ROW_HIT) {
    (void)fill(rows, id, expected, bytes);
    return false;
  }
  assert_int_equal(value.bytes, bytes);
  assert_memory_equal(buffer, expected, bytes);
  *form = value.form;
  return true;
}

TEST(a_lesson_tells_documents_from_noise) {
  weir_dictionary_t dictionary;
  assert_between(learn(docs_value, 0, &dictionary), 0.3, 0.38);
  assert_near(learn(noise, 0, &dictionary), 1, 0);
}

TEST(packed_rows_are_more_and_the_hottest_stay_whole) {
  enum { GETS = 400000, HOTTEST = 30 };
  weir_rows_t *rows = packing_rows(2 * MIB);
  random_t random = {1};
  double hottest_hits = 0, hottest_unpacked = 0;
  for (int i = 0; i < GETS; i++) {
    const uint64_t id = (uint64_t)pow(1e6, random_unit(&random));
    weir_row_form_t form;
    if (!get(rows, docs_value, id, &form) || id > HOTTEST || i < GETS / 2) continue;
    hottest_hits++;
    hottest_unpacked += form == WEIR_ROW_PACKED;
  }
  assert_between(hottest_unpacked / hottest_hits, 0, 0.2);
  const weir_rows_usage_t usage = weir_rows_usage(rows);
  assert_between(usage.bytes, 1.8 * MIB, 2 * MIB);
  const uint64_t whole_rows = (usage.bytes - weir_rows_packing(rows).codec_bytes) /
                              weir_rows_charge(rows, sizeof(uint64_t), DOCS_MEAN_VALUE_BYTES);
  assert_between(usage.rows, 2.4 * (double)whole_rows, 3.1 * (double)whole_rows);
  weir_rows_destroy(rows);
}

TEST(values_that_do_not_compress_stay_whole) {
  weir_rows_t *rows = packing_rows(2 * MIB);
  weir_row_form_t form = WEIR_ROW_PACKED;
  assert_false(get(rows, noise, 1, &form));
  assert_true(get(rows, noise, 1, &form));
  assert_int_equal(form, WEIR_ROW_WHOLE);
  assert_false(get(rows, docs_value, 2, &form));
  weir_rows_pack_with(rows, NULL);
  assert_true(get(rows, noise, 1, &form));
  assert_false(get(rows, docs_value, 2, &form));
  assert_between(weir_rows_usage(rows).bytes, 1, 4 * KIB);
  weir_rows_destroy(rows);
}

TEST(rows_that_were_cached_whole_are_packed_without_a_hit) {
  enum { ROWS = 3000 };
  weir_rows_t *rows = packing_rows(2 * MIB);
  weir_rows_set_packs(rows, false);
  weir_row_form_t form;
  for (uint64_t id = 0; id < ROWS; id++)
    assert_false(get(rows, id % 100 == 0 ? noise : docs_value, id, &form));
  weir_rows_set_packs(rows, true);
  for (int tick = 0; tick < 20; tick++) weir_rows_repack(rows, 1000);
  for (uint64_t id = 0; id < ROWS; id++) {
    assert_true(get(rows, id % 100 == 0 ? noise : docs_value, id, &form));
    assert_int_equal(form, id % 100 == 0 ? WEIR_ROW_WHOLE : WEIR_ROW_PACKED);
  }
  weir_rows_destroy(rows);
}

TEST(once_packing_stops_a_row_is_whole_from_its_next_hit) {
  weir_rows_t *rows = packing_rows(2 * MIB);
  weir_row_form_t form = WEIR_ROW_WHOLE;
  assert_false(get(rows, docs_value, 1, &form));
  weir_rows_set_packs(rows, false);
  assert_true(get(rows, docs_value, 1, &form));
  assert_int_equal(form, WEIR_ROW_PACKED);
  assert_true(get(rows, docs_value, 1, &form));
  assert_int_equal(form, WEIR_ROW_WHOLE);
  weir_rows_destroy(rows);
}

static weir_row_lookup_t find_large(weir_rows_t *rows, uint64_t id, char *buffer) {
  const weir_row_key_t key = key_for(&id);
  weir_row_value_t value;
  const weir_row_lookup_t result = weir_rows_find(rows, &key, buffer, LARGE_BYTES, &value);
  if (result == WEIR_ROW_HIT) assert_int_equal(value.bytes, LARGE_BYTES);
  return result;
}

TEST(large_values_fill_the_cache_whatever_its_shards) {
  static char value[LARGE_BYTES], buffer[LARGE_BYTES];
  weir_rows_t *rows = rows_of(16, 11 * MIB);
  for (int round = 0; round < 2; round++) {
    for (uint64_t id = 0; id < 16; id++) {
      for (size_t i = 0; i < LARGE_BYTES; i++) value[i] = (char)(i / 1000 + id);
      if (round == 0) assert_int_equal(fill(rows, id, value, LARGE_BYTES), WEIR_ROW_ADDED);
      assert_int_equal(find_large(rows, id, buffer), WEIR_ROW_HIT);
      assert_memory_equal(buffer, value, LARGE_BYTES);
    }
  }
  /* The checker is offered the keys, and never the names of pieces. */
  size_t key_bytes = 0;
  for (uint64_t cursor = 0, i = 0; i < 100; i++) {
    if (weir_rows_next_key(rows, 0, &cursor, buffer, 100, &key_bytes))
      assert_int_equal(key_bytes, sizeof(uint64_t));
  }
  weir_rows_resize(rows, MIB);
  assert_int_equal(find_large(rows, 0, buffer) + find_large(rows, 1, buffer), 2 * WEIR_ROW_MISS);
  assert_int_equal(fill(rows, 20, value, LARGE_BYTES), WEIR_ROW_NO_ROOM);
  weir_rows_destroy(rows);
}

/* Writers count versions up, and a value is made from its version. */
enum { RACED_KEYS = 6, RACED_BYTES = 40000 };

typedef struct race {
  weir_rows_t *rows;
  _Atomic(uint64_t) versions[RACED_KEYS], wrong, hits[WEIR_ROW_PIECE];
  _Atomic(bool) over;
} race_t;

static size_t version_of(uint64_t id, uint64_t version, char *value) {
  const size_t bytes = id % 2 == 0 ? docs_value(version, value) : RACED_BYTES;
  if (id % 2 != 0) memset(value, (char)version, bytes);
  memcpy(value, &version, sizeof version);
  return bytes;
}

static void *read_in_race(void *context) {
  race_t *race = context;
  char *buffer = malloc(2 * (size_t)RACED_BYTES), *expected = buffer + RACED_BYTES;
  for (uint64_t id = 0; buffer != NULL && !race->over; id = (id + 1) % RACED_KEYS) {
    const weir_row_key_t key = key_for(&id);
    const uint64_t ticket = weir_rows_ticket(race->rows, &key), least = race->versions[id];
    weir_row_value_t value = {.data = expected};
    if (weir_rows_find(race->rows, &key, buffer, RACED_BYTES, &value) != WEIR_ROW_HIT) {
      value = (weir_row_value_t){.data = expected, .bytes = version_of(id, least, expected)};
      (void)weir_rows_fill(race->rows, &key, ticket, &value);
      continue;
    }
    uint64_t version;
    memcpy(&version, buffer, sizeof version);
    race->hits[value.form]++;
    race->wrong += version < least || value.bytes != version_of(id, version, expected) ||
                   memcmp(buffer, expected, value.bytes) != 0;
  }
  free(buffer);
  return NULL;
}

TEST(no_reader_joins_two_values_or_unpacks_with_another_dictionary) {
  static char data[RACED_BYTES];
  weir_dictionary_t dictionaries[2];
  for (uint64_t i = 0; i < 2; i++) (void)learn(docs_value, i * 1000000, &dictionaries[i]);
  race_t race = {.rows = rows_of(8, 2 * MIB)};
  pthread_t readers[3];
  for (size_t i = 0; i < COUNT_OF(readers); i++)
    assert_int_equal(pthread_create(&readers[i], NULL, read_in_race, &race), 0);
  for (uint64_t step = 0;
       step < 20000 || race.hits[WEIR_ROW_PACKED] < 20000 || race.hits[WEIR_ROW_HEAD] < 20000;
       step++) {
    if (step % 50 == 0) weir_rows_pack_with(race.rows, &dictionaries[step / 50 % 2]);
    const uint64_t id = step % RACED_KEYS;
    const weir_row_key_t key = key_for(&id);
    weir_rows_begin_write(race.rows, &key);
    const weir_row_value_t value = {.data = data,
                                    .bytes = version_of(id, ++race.versions[id], data)};
    weir_rows_end_write(race.rows, &key, &value);
    if (step % 500 == 0) sleep_ms(1);
    if (step % 7 == 0) weir_rows_erase(race.rows, &key);
    if (step > 100000000) break;
  }
  race.over = true;
  for (size_t i = 0; i < COUNT_OF(readers); i++) pthread_join(readers[i], NULL);
  assert_int_equal(race.wrong, 0);
  assert_true(race.hits[WEIR_ROW_PACKED] >= 20000);
  weir_rows_destroy(race.rows);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_lesson_tells_documents_from_noise),
      cmocka_unit_test(packed_rows_are_more_and_the_hottest_stay_whole),
      cmocka_unit_test(values_that_do_not_compress_stay_whole),
      cmocka_unit_test(rows_that_were_cached_whole_are_packed_without_a_hit),
      cmocka_unit_test(once_packing_stops_a_row_is_whole_from_its_next_hit),
      cmocka_unit_test(large_values_fill_the_cache_whatever_its_shards),
      cmocka_unit_test(no_reader_joins_two_values_or_unpacks_with_another_dictionary)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
