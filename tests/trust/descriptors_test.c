/* The descriptors that Weir holds, as the kernel lists them. */
#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <unistd.h>

#include "controller/text/message.h"
#include "tests/support/database.h"
#include "tests/support/foreign.h"

/* LevelDB's own Env maps 1000 tables in a process, and keeps a descriptor for any other. */
enum { MANY_TABLES = 2200, TABLES = 500, STOCK_TABLES = 990 };

#define PREAD ONLY_METADATA "io=pread"

typedef struct held {
  int count, lowest, inheritable;
} held_t;

static struct rlimit original_limit;

/* The descriptors whose path contains `part`. */
static held_t held_of(const char *part) {
  held_t held = {.lowest = INT_MAX};
  DIR *folder = required(opendir("/proc/self/fd"));
  for (const struct dirent *entry; (entry = readdir(folder)) != NULL;) {
    char path[PATH_MAX] = "";
    if (readlinkat(dirfd(folder), entry->d_name, path, sizeof path - 1) < 0) continue;
    if (strstr(path, part) == NULL) continue;
    const int descriptor = (int)strtol(entry->d_name, NULL, 10);
    held.count++;
    held.inheritable += fcntl(descriptor, F_GETFD) == 0;
    if (descriptor < held.lowest) held.lowest = descriptor;
  }
  (void)closedir(folder);
  return held;
}

static int table_descriptors(void) {
  return held_of(".ldb").count;
}

static int table_mappings(void) {
  FILE *maps = required(fopen("/proc/self/maps", "re"));
  int count = 0;
  for (char line[PATH_MAX]; fgets(line, sizeof line, maps) != NULL;)
    count += strstr(line, ".ldb") != NULL;
  (void)fclose(maps);
  return count;
}

static void set_limit(rlim_t descriptors) {
  if (descriptors > original_limit.rlim_max) {
    print_message("skipped: the hard limit on descriptors is too low\n");
    skip();
  }
  require(setrlimit(RLIMIT_NOFILE, &(struct rlimit){descriptors, original_limit.rlim_max}) == 0);
}

static int restore_limit(void **state) {
  return setrlimit(RLIMIT_NOFILE, &original_limit) | scratch_teardown(state);
}

static database_t with_tables(const char *name, uint64_t count) {
  database_t database = database_named(name);
  write_tiny_tables(database.path, count);
  return database;
}

static void read_tables(const database_t *database, uint64_t count) {
  for (uint64_t row = 0; row < count; row++) {
    char key[ROW_KEY_BYTES + 1];
    key_of_row(row, key);
    expect_text(database, key, key);
  }
}

/* Opens up to `count` descriptors as the program would, and returns how many it got. */
static int take(int *descriptors, int count) {
  int taken = 0;
  while (taken < count && (descriptors[taken] = open("/dev/null", O_RDONLY)) >= 0) taken++;
  return taken;
}

static void give_back(const int *descriptors, int count) {
  while (count > 0) close(descriptors[--count]);
}

TEST(the_default_env_holds_what_it_would_without_weir_and_all_tables_stay_cached) {
  database_t database = with_tables("db", MANY_TABLES), plain = with_tables("plain", 10);
  database_open(&database, ONLY_METADATA "io=default");
  for (int pass = 0; pass < 2; pass++) read_tables(&database, MANY_TABLES);
  assert_stat("meta_misses", MANY_TABLES);
  database_open(&plain, NULL);
  read_tables(&plain, 10);
  assert_int_equal(table_descriptors(), 0);
  database_free(&plain);
  database_free(&database);
  assert_int_equal(table_mappings(), 0);
}

TEST(an_env_of_the_programs_holds_no_more_files_than_without_weir) {
  database_t database = with_tables("db", MANY_TABLES);
  use_faulty_env(database.options);
  database_open(&database, ONLY_METADATA "io=default");
  read_tables(&database, MANY_TABLES);
  assert_int_equal(table_descriptors(), 0);
  assert_int_equal(table_mappings(), STOCK_TABLES);
  database_free(&database);
}

/* LevelDB reads where its manifest says that the footer is. */
TEST(a_short_table_that_weir_maps_gives_leveldbs_own_error) {
  database_t database = with_tables("db", 100);
  leveldb_options_set_max_open_files(database.options, 74);
  require(truncate(scratch("db/000108.ldb"), 20) == 0);
  require(truncate(scratch("db/000109.ldb"), 0) == 0);
  char *errors[2][2] = {{NULL}};
  for (int with_weir = 0; with_weir < 2; with_weir++) {
    database_open(&database, with_weir ? ONLY_METADATA "io=default" : NULL);
    read_tables(&database, 98);
    for (uint64_t i = 0; i < 2; i++) {
      char key[ROW_KEY_BYTES + 1];
      size_t bytes = 0;
      key_of_row(98 + i, key);
      assert_null(leveldb_get(database.db, database.read, key, ROW_KEY_BYTES, &bytes,
                              &errors[with_weir][i]));
    }
  }
  for (int i = 0; i < 2; i++) {
    assert_string_equal(required(errors[1][i]), required(errors[0][i]));
    leveldb_free(errors[0][i]);
    leveldb_free(errors[1][i]);
  }
  database_free(&database);
}

TEST(max_open_files_caps_descriptors_and_not_metadata) {
  database_t database = with_tables("db", TABLES);
  leveldb_options_set_max_open_files(database.options, 100);
  database_open(&database, PREAD);
  for (int pass = 0; pass < 2; pass++) read_tables(&database, TABLES);
  assert_stat("meta_misses", TABLES);
  assert_int_equal(table_descriptors(), 90);
  database_free(&database);
  assert_int_equal(table_descriptors(), 0);
}

TEST(databases_share_a_fifth_of_the_limit_and_an_idle_one_starves_none) {
  set_limit(1000);
  database_t idle = with_tables("idle", TABLES), busy = with_tables("busy", TABLES);
  database_open(&idle, has_direct_io() ? ONLY_METADATA "io=direct" : PREAD);
  database_open(&busy, PREAD);
  read_tables(&idle, TABLES);
  assert_int_equal(table_descriptors(), 200);
  read_tables(&busy, TABLES);
  assert_int_equal(table_descriptors(), 200);
  assert_between(held_of("/busy/0").count, 100, 200);
  database_free(&idle);
  database_free(&busy);
}

TEST(descriptors_follow_the_limit_and_leave_the_low_numbers_to_select) {
  static const int limits[] = {1000, 2000, 300};
  set_limit(2000);
  database_t database = with_tables("db", TABLES);
  database_open(&database, PREAD);
  for (size_t i = 0; i < COUNT_OF(limits); i++) {
    set_limit((rlim_t)limits[i]);
    for (int pass = 0; pass < 2; pass++) read_tables(&database, TABLES);
    const held_t held = held_of(".ldb");
    assert_int_equal(held.count, limits[i] / 5);
    assert_int_equal(held.inheritable, 0);
    assert_true(limits[i] < FD_SETSIZE || held.lowest >= FD_SETSIZE);
  }
  database_free(&database);
}

static void *read_repeatedly(void *database) {
  for (int pass = 0; pass < 5; pass++) read_tables(database, TABLES);
  return NULL;
}

TEST(threads_take_descriptors_from_each_others_databases) {
  set_limit(200);
  database_t databases[] = {with_tables("a", TABLES), with_tables("b", TABLES)};
  pthread_t threads[4];
  for (size_t i = 0; i < 2; i++) database_open(&databases[i], PREAD ",data_cache=0");
  for (size_t i = 0; i < COUNT_OF(threads); i++)
    require(pthread_create(&threads[i], NULL, read_repeatedly, &databases[i % 2]) == 0);
  for (size_t i = 0; i < COUNT_OF(threads); i++) pthread_join(threads[i], NULL);
  assert_between(table_descriptors(), 1, 40);
  for (size_t i = 0; i < 2; i++) database_free(&databases[i]);
  assert_int_equal(table_descriptors(), 0);
}

TEST(weir_gives_way_in_a_shortage_and_recovers_after_it) {
  enum { LIMIT = 500, SHARE = LIMIT / 5 };
  set_limit(LIMIT);
  database_t database = with_tables("db", TABLES);
  database_open(&database, PREAD);
  read_tables(&database, TABLES);
  int own[2 * LIMIT] = {0};
  int taken = take(own, LIMIT);
  read_tables(&database, TABLES);
  const int freed = take(own + taken, LIMIT);
  give_back(own, taken + freed);
  assert_between(freed, 10, SHARE);
  assert_eventually((read_tables(&database, TABLES), table_descriptors() == SHARE));

  /* With nearly all in the program's hands, the rest is left for LevelDB's new files. */
  database_open(&database, PREAD);
  taken = take(own, LIMIT);
  give_back(own + taken - 20, 20);
  read_tables(&database, TABLES);
  const int held = table_descriptors();
  give_back(own, taken - 20);
  assert_int_equal(held, 0);
  database_free(&database);
}

/* Nothing is asserted while the streams are closed, since cmocka could not report it. */
static void close_streams(int saved[3]) {
  for (int i = 0; i < 3; i++) saved[i] = fcntl(i, F_DUPFD, 3);
  for (int i = 0; i < 3; i++) close(i);
}

static void restore_streams(const int saved[3]) {
  for (int i = 0; i < 3; i++) {
    if (saved[i] >= 0 && dup2(saved[i], i) == i) close(saved[i]);
  }
}

TEST(no_file_of_weirs_stays_where_a_daemon_had_its_standard_streams) {
  set_limit(800);
  database_t database = with_tables("db", 10);
  database_open(&database, PREAD);
  int saved[3], open_streams = 0;
  close_streams(saved);
  read_tables(&database, 10);
  weir_t *weir = weir_of(text_of("decision_log=%s,trace=%s", scratch("log"), scratch("trace")));
  for (int i = 0; i < 3; i++) open_streams += fcntl(i, F_GETFD) >= 0;
  restore_streams(saved);
  assert_int_equal(open_streams, 0);
  assert_int_equal(held_of(scratch("")).inheritable, held_of(database.path).inheritable);
  weir_destroy(weir);
  database_free(&database);
}

TEST(a_notice_never_lands_in_a_database) {
  database_t database = database_named("db");
  int saved[3];
  close_streams(saved);
  database_open(&database, PREAD);
  const bool took_stderr = fcntl(STDERR_FILENO, F_GETFD) >= 0;
  put_text(&database, "before", "1");
  weir_notice("this is no record of LevelDB's");
  put_text(&database, "after", "2");
  database_close(&database);
  restore_streams(saved);
  assert_true(took_stderr);
  leveldb_options_set_paranoid_checks(database.options, 1);
  database_open(&database, NULL);
  expect_text(&database, "after", "2");
  database_free(&database);
}

#define WITH_LIMIT(test) cmocka_unit_test_setup_teardown(test, scratch_setup, restore_limit)

int main(void) {
  if (getrlimit(RLIMIT_NOFILE, &original_limit) != 0) return 1;
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(the_default_env_holds_what_it_would_without_weir_and_all_tables_stay_cached),
      WITH_SCRATCH(an_env_of_the_programs_holds_no_more_files_than_without_weir),
      WITH_SCRATCH(a_short_table_that_weir_maps_gives_leveldbs_own_error),
      WITH_SCRATCH(max_open_files_caps_descriptors_and_not_metadata),
      WITH_LIMIT(databases_share_a_fifth_of_the_limit_and_an_idle_one_starves_none),
      WITH_LIMIT(descriptors_follow_the_limit_and_leave_the_low_numbers_to_select),
      WITH_LIMIT(threads_take_descriptors_from_each_others_databases),
      WITH_LIMIT(no_file_of_weirs_stays_where_a_daemon_had_its_standard_streams),
      WITH_SCRATCH(a_notice_never_lands_in_a_database),
      WITH_LIMIT(weir_gives_way_in_a_shortage_and_recovers_after_it),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
