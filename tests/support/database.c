#include "tests/support/database.h"

#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

#include "leveldb_glue/database_state.h"
#include "tests/support/foreign.h"

static void expect_no_error(const char *error) {
  if (error != NULL) fail_at(error, __FILE__, __LINE__);
}

weir_t *weir_of(const char *options) {
  weir_t *weir = NULL;
  char *message = NULL;
  (void)weir_create(options, &weir, &message);
  expect_no_error(message);
  return weir;
}

weir_db_t *internals_of(const database_t *database) {
  return (void *)((char *)database->weir->members - offsetof(weir_db_t, member));
}

double statistic(weir_t *weir, const char *name) {
  weir_record_t *stats = weir_stats(weir);
  const double number = weir_record_number(stats, name);
  weir_record_free(stats);
  return number;
}

database_t database_named(const char *name) {
  const database_t database = {.path = scratch(name),
                               .options = leveldb_options_create(),
                               .filter = leveldb_filterpolicy_create_bloom(10),
                               .read = leveldb_readoptions_create(),
                               .write = leveldb_writeoptions_create()};
  leveldb_options_set_create_if_missing(database.options, 1);
  leveldb_options_set_filter_policy(database.options, database.filter);
  set_file_bytes(database.options, MIB);
  leveldb_options_set_write_buffer_size(database.options, MIB);
  return database;
}

void database_close(database_t *database) {
  if (database->db != NULL) leveldb_close(database->db);
  weir_destroy(database->weir);
  database->db = NULL;
  database->weir = NULL;
}

void database_open(database_t *database, const char *options) {
  database_close(database);
  char *error = NULL;
  if (options == NULL) {
    database->db = leveldb_open(database->options, database->path, &error);
  } else {
    database->weir = weir_of(options);
    (void)weir_open(database->weir, database->options, database->path, &database->db, &error);
  }
  expect_no_error(error);
}

void database_join(database_t *database, const database_t *other) {
  char *error = NULL;
  (void)weir_open(other->weir, database->options, database->path, &database->db, &error);
  expect_no_error(error);
}

void database_free(database_t *database) {
  database_close(database);
  leveldb_options_destroy(database->options);
  leveldb_filterpolicy_destroy(database->filter);
  leveldb_readoptions_destroy(database->read);
  leveldb_writeoptions_destroy(database->write);
}

database_t database_with_rows(uint64_t count, const char *options) {
  database_t database = database_named("db");
  database_open(&database, NULL);
  put_rows(&database, 0, count);
  compact(&database);
  database_open(&database, options);
  return database;
}

void key_of_row(uint64_t row, char key[ROW_KEY_BYTES + 1]) {
  (void)snprintf(key, ROW_KEY_BYTES + 1, "%016" PRIu64, row % UINT64_C(10000000000000000));
}

/* Compresses to about half. */
static void value_of_row(uint64_t row, char value[ROW_VALUE_BYTES]) {
  random_t random = {row << 20};
  for (size_t at = 0; at < ROW_VALUE_BYTES / 2; at += sizeof(uint32_t)) {
    const uint32_t word = (uint32_t)random_word(&random);
    memcpy(value + at, &word, sizeof word);
    memcpy(value + ROW_VALUE_BYTES / 2 + at, &word, sizeof word);
  }
}

void put_rows(const database_t *database, uint64_t first, uint64_t count) {
  leveldb_writebatch_t *batch = leveldb_writebatch_create();
  for (uint64_t i = 1; i <= count; i++) {
    char key[ROW_KEY_BYTES + 1], value[ROW_VALUE_BYTES], *error = NULL;
    key_of_row(first + i - 1, key);
    value_of_row(first + i - 1, value);
    leveldb_writebatch_put(batch, key, ROW_KEY_BYTES, value, sizeof value);
    if (i % 100 != 0 && i != count) continue;
    leveldb_write(database->db, database->write, batch, &error);
    expect_no_error(error);
    leveldb_writebatch_clear(batch);
  }
  leveldb_writebatch_destroy(batch);
}

void compact(const database_t *database) {
  leveldb_compact_range(database->db, NULL, 0, NULL, 0);
}

void expect_bytes(const database_t *database, const char *key, size_t key_bytes,
                  const char *expected, size_t expected_bytes) {
  char *error = NULL;
  size_t bytes = 0;
  char *value = leveldb_get(database->db, database->read, key, key_bytes, &bytes, &error);
  expect_no_error(error);
  assert_int_equal(value != NULL, expected != NULL);
  assert_int_equal(bytes, expected_bytes);
  if (value != NULL && expected != NULL) assert_memory_equal(value, expected, bytes);
  leveldb_free(value);
}

void get_row(const database_t *database, uint64_t row) {
  char key[ROW_KEY_BYTES + 1], value[ROW_VALUE_BYTES];
  key_of_row(row, key);
  value_of_row(row, value);
  expect_bytes(database, key, ROW_KEY_BYTES, value, sizeof value);
}

void get_rows(const database_t *database, uint64_t first, uint64_t count, uint64_t step) {
  for (uint64_t i = 0; i < count; i++) get_row(database, first + i * step);
}

void get_absent(const database_t *database, uint64_t near_row) {
  char key[ROW_KEY_BYTES + 1];
  key_of_row(near_row, key);
  expect_bytes(database, key, sizeof key, NULL, 0);
}

uint64_t scan_rows(const database_t *database) {
  leveldb_iterator_t *iterator = leveldb_create_iterator(database->db, database->read);
  uint64_t row = 0;
  for (leveldb_iter_seek_to_first(iterator); leveldb_iter_valid(iterator);
       leveldb_iter_next(iterator)) {
    char expected[ROW_VALUE_BYTES];
    size_t bytes = 0;
    value_of_row(row++, expected);
    const char *value = leveldb_iter_value(iterator, &bytes);
    require(bytes == sizeof expected && memcmp(value, expected, bytes) == 0);
  }
  char *error = NULL;
  leveldb_iter_get_error(iterator, &error);
  expect_no_error(error);
  leveldb_iter_destroy(iterator);
  return row;
}

void put_text(const database_t *database, const char *key, const char *value) {
  char *error = NULL;
  leveldb_put(database->db, database->write, key, strlen(key), value, strlen(value), &error);
  expect_no_error(error);
}

void expect_text(const database_t *database, const char *key, const char *expected) {
  expect_bytes(database, key, strlen(key), expected, expected != NULL ? strlen(expected) : 0);
}

bool has_direct_io(void) {
  const int descriptor =
      open(scratch("direct-probe"), O_RDWR | O_CREAT | O_DIRECT | O_CLOEXEC, 0600);
  return descriptor >= 0 && close(descriptor) == 0;
}

void require_direct_io(void) {
  if (has_direct_io()) return;
  print_message("skipped: this file system has no direct I/O\n");
  skip();
}
