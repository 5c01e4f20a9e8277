/* The background writer and its files. Each test runs in an empty directory of its own. */
#include "controller/output/writer.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "controller/host/worker.h"
#include "controller/output/output_file.h"
#include "tests/support/testing.h"

#define HEADER "header\n"
#define PATIENCE_NS (60 * WEIR_SECOND)

enum { FILE_BYTES = 4096, RECORD_BYTES = sizeof "0000000\n" - 1 };

static int enter_scratch(void **state) {
  char *name = *state = required(strdup("scratch-XXXXXX"));
  return mkdtemp(name) != NULL ? chdir(name) : -1;
}

static int leave_scratch(void **state) {
  DIR *directory = required(opendir("."));
  for (const struct dirent *entry; (entry = readdir(directory)) != NULL;) {
    if (entry->d_name[0] != '.') (void)unlink(entry->d_name);
  }
  closedir(directory);
  const int result = chdir("..") == 0 ? rmdir(*state) : -1;
  free(*state);
  return result;
}

static weir_writer_config_t config_for(const char *path) {
  return (weir_writer_config_t){"some_log",        "test-writer", path,       HEADER,
                                sizeof HEADER - 1, 1024,          FILE_BYTES, true};
}

static weir_writer_t *open_writer(weir_writer_config_t config) {
  weir_writer_t *writer = NULL;
  assert_int_equal(weir_writer_open(&config, &writer, NULL), WEIR_OK);
  return writer;
}

static bool append(weir_writer_t *writer, uint32_t number, uint64_t patience_ns) {
  char record[16];
  (void)snprintf(record, sizeof record, "%07u\n", number);
  return weir_writer_append(writer, record, RECORD_BYTES, 1, patience_ns);
}

static void append_range(weir_writer_t *writer, uint32_t first, uint32_t end) {
  for (uint32_t i = first; i < end; i++) assert_true(append(writer, i, PATIENCE_NS));
}

/* Asserts a header and then whole records that count up to `end`. Returns the first of them. */
static uint32_t expect_records(const char *path, uint32_t end) {
  char text[2 * FILE_BYTES] = {0};
  FILE *file = required(fopen(path, "r"));
  const size_t bytes = fread(text, 1, sizeof text - 1, file);
  (void)fclose(file);
  assert_in_range(bytes, strlen(HEADER), FILE_BYTES);
  assert_memory_equal(text, HEADER, strlen(HEADER));
  assert_int_equal((bytes - strlen(HEADER)) % RECORD_BYTES, 0);
  const uint32_t count = (uint32_t)((bytes - strlen(HEADER)) / RECORD_BYTES);
  for (size_t i = 0; i < count; i++) {
    assert_int_equal(strtoul(text + strlen(HEADER) + i * RECORD_BYTES, NULL, 10), end - count + i);
  }
  return end - count;
}

static void await_drop(const weir_writer_t *writer) {
  for (int i = 0; i < 60000 && weir_writer_dropped(writer) == 0; i++) (void)usleep(1000);
  assert_true(weir_writer_dropped(writer) > 0);
}

TEST(rotation_loses_nothing_between_the_two_files) {
  weir_writer_t *writer = open_writer(config_for("log"));
  append_range(writer, 0, 2000);
  assert_int_equal(weir_writer_dropped(writer), 0);
  weir_writer_close(writer);
  assert_in_range(expect_records("log.1", expect_records("log", 2000)), 1, 1700);
}

TEST(without_rotation_the_file_stops_at_its_limit) {
  weir_writer_config_t config = config_for("log");
  config.rotate = false;
  weir_writer_t *writer = open_writer(config);
  append_range(writer, 0, 1000);
  await_drop(writer);
  weir_writer_close(writer);
  struct stat status;
  assert_int_equal(stat("log", &status), 0);
  assert_in_range(status.st_size, FILE_BYTES - config.buffer_bytes, FILE_BYTES);
  assert_int_equal(access("log.1", F_OK), -1);
}

TEST(an_existing_file_is_moved_aside) {
  for (uint32_t first = 0; first < 20; first += 10) {
    weir_writer_t *writer = open_writer(config_for("log"));
    append_range(writer, first, first + 10);
    weir_writer_close(writer);
  }
  assert_int_equal(expect_records("log.1", 10), 0);
  assert_int_equal(expect_records("log", 20), 10);
}

TEST(a_second_writer_gets_a_file_of_its_own) {
  weir_writer_t *first = open_writer(config_for("log")), *second = open_writer(config_for("log"));
  append_range(first, 0, 10);
  append_range(second, 50, 60);
  weir_writer_close(first);
  weir_writer_close(second);
  char own[32];
  (void)snprintf(own, sizeof own, "log.%ld", (long)getpid());
  assert_int_equal(expect_records("log", 10), 0);
  assert_int_equal(expect_records(own, 60), 50);
}

TEST(a_path_expands_the_process_id) {
  char expected[32];
  (void)snprintf(expected, sizeof expected, "%ld-%%p-%%x%%", (long)getpid());
  char *path = required(weir_expand_path("%p-%%p-%x%"));
  assert_string_equal(path, expected);
  free(path);
}

TEST(an_unwritable_path_fails_by_name) {
  assert_int_equal(mkfifo("unread", 0600), 0);
  const char *const paths[] = {"missing/log", ".", "unread", "/dev/full"};
  const size_t count = COUNT_OF(paths) - (access("/dev/full", W_OK) != 0);
  for (size_t i = 0; i < count; i++) {
    const weir_writer_config_t config = config_for(paths[i]);
    weir_writer_t *writer = NULL;
    char *message = NULL;
    assert_int_equal(weir_writer_open(&config, &writer, &message), WEIR_IO);
    assert_non_null(strstr(required(message), "some_log"));
    assert_non_null(strstr(message, paths[i]));
    free(message);
  }
}

static int open_fifo(void) {
  assert_int_equal(mkfifo("fifo", 0600), 0);
  const int reader = open("fifo", O_RDONLY | O_NONBLOCK);
  assert_true(reader >= 0);
  return reader;
}

TEST(a_stalled_fifo_drops_records_and_still_closes) {
  const int reader = open_fifo();
  /* Filling the pipe first makes the stall certain, however the threads are scheduled. */
  weir_writer_t *writer = open_writer(config_for("fifo"));
  const int filler = open("fifo", O_WRONLY | O_NONBLOCK);
  while (write(filler, "x", 1) == 1) continue;
  uint64_t refused = 0;
  for (uint32_t i = 0; i < 1000; i++) refused += !append(writer, i, WEIR_MS);
  assert_in_range(refused, 1000 - 2 * 1024 / RECORD_BYTES, 999);
  assert_int_equal(weir_writer_dropped(writer), refused);
  weir_writer_close(writer);
  close(filler);
  close(reader);
}

TEST(a_reader_that_leaves_does_not_kill_the_process) {
  const int reader = open_fifo();
  weir_writer_t *writer = open_writer(config_for("fifo"));
  close(reader);
  append_range(writer, 0, 1);
  await_drop(writer);
  weir_writer_close(writer);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_setup_teardown(rotation_loses_nothing_between_the_two_files, enter_scratch,
                                      leave_scratch),
      cmocka_unit_test_setup_teardown(without_rotation_the_file_stops_at_its_limit, enter_scratch,
                                      leave_scratch),
      cmocka_unit_test_setup_teardown(an_existing_file_is_moved_aside, enter_scratch,
                                      leave_scratch),
      cmocka_unit_test_setup_teardown(a_second_writer_gets_a_file_of_its_own, enter_scratch,
                                      leave_scratch),
      cmocka_unit_test_setup_teardown(a_path_expands_the_process_id, enter_scratch, leave_scratch),
      cmocka_unit_test_setup_teardown(an_unwritable_path_fails_by_name, enter_scratch,
                                      leave_scratch),
      cmocka_unit_test_setup_teardown(a_stalled_fifo_drops_records_and_still_closes, enter_scratch,
                                      leave_scratch),
      cmocka_unit_test_setup_teardown(a_reader_that_leaves_does_not_kill_the_process, enter_scratch,
                                      leave_scratch),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
