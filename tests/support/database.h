/* A real LevelDB database for a test, under Weir or plain. */
#ifndef WEIR_TESTS_DATABASE_H
#define WEIR_TESTS_DATABASE_H

#include "tests/support/testing.h"
#include "weir.h"

enum { ROW_KEY_BYTES = 16, ROW_VALUE_BYTES = 200 };

typedef struct database {
  const char *path;
  weir_t *weir; /* NULL for plain LevelDB. */
  leveldb_t *db;
  leveldb_options_t *options;
  leveldb_filterpolicy_t *filter;
  leveldb_readoptions_t *read;
  leveldb_writeoptions_t *write;
} database_t;

/* Prepares options with Bloom filters and 1 MiB tables, in the scratch folder. Opens nothing. */
database_t database_named(const char *name);

/* Closes the database if it is open and opens it under a new budget; plain if `options` is NULL. */
void database_open(database_t *database, const char *options);
void database_close(database_t *database);
void database_free(database_t *database);

/* Rows 0 to `count` - 1 in the last level, written by plain LevelDB, then opened with `options`. */
database_t database_with_rows(uint64_t count, const char *options);

void key_of_row(uint64_t row, char key[ROW_KEY_BYTES + 1]);
void put_rows(const database_t *database, uint64_t first, uint64_t count);
void compact(const database_t *database);

/* These assert the right answer. */
void get_row(const database_t *database, uint64_t row);
void get_rows(const database_t *database, uint64_t first, uint64_t count, uint64_t step);
void get_absent(const database_t *database, uint64_t near_row);
uint64_t scan_rows(const database_t *database);

void put_text(const database_t *database, const char *key, const char *value);
/* `expected` is NULL for an absent key. */
void expect_text(const database_t *database, const char *key, const char *expected);
void expect_bytes(const database_t *database, const char *key, size_t key_bytes,
                  const char *expected, size_t expected_bytes);

weir_t *weir_of(const char *options);

/* What the glue keeps for `database`, which must be alone under its budget. */
struct weir_db *internals_of(const database_t *database);

double statistic(weir_t *weir, const char *name);

/* For a test whose database is in a variable of that name. */
#define STAT(name) statistic(database.weir, name)
#define assert_stat(name, expected) assert_near(STAT(name), expected, 0)

#define ONLY_METADATA "policy=static,checker_rate=0,data_share=0,block_share=0,"

/* Opens `database`, which must be closed, under the budget of `other`. */
void database_join(database_t *database, const database_t *other);

/* Skips the test if the scratch folder has no direct I/O. */
void require_direct_io(void);
bool has_direct_io(void);

#endif
