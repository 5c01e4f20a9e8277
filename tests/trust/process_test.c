/* Being killed, exiting, forking and signals. The program runs itself as the process concerned. */
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/database.h"

/* Under an emulator, /proc/self/exe names a file that the kernel cannot run. */
#define THIS_PROGRAM WEIR_BUILD_DIR "/tests/process_test"

enum { KILLS = 200 };

static database_t open_in_child(const char *folder) {
  require(chdir(folder) == 0);
  database_t database = database_named("db");
  database.path = "db";
  leveldb_options_set_write_buffer_size(database.options, 64 * KIB);
  database_open(&database,
                "budget=1M,window=20,io=pread,checker_rate=10000,decision_log=log,trace=trace,"
                "stats_file=stats");
  return database;
}

/* Reports each synced row on stdout. */
static void write_until_killed(const char *folder, uint64_t row) {
  database_t database = open_in_child(folder);
  leveldb_writeoptions_set_sync(database.write, 1);
  for (;; row += 5) {
    put_rows(&database, row, 5);
    require(write(STDOUT_FILENO, &(uint64_t){row + 5}, sizeof row) == sizeof row);
    get_rows(&database, 0, 100, row / 100);
  }
}

static void *read_for_ever(void *database) {
  for (;;) get_rows(database, 0, 1000, 1);
  return NULL;
}

/* With a reader at work, and children that exec or just exit. */
static void exit_without_closing(const char *folder) {
  static database_t database;
  database = open_in_child(folder);
  put_rows(&database, 0, 1000);
  get_rows(&database, 0, 1000, 1);
  pthread_t reader;
  require(pthread_create(&reader, NULL, read_for_ever, &database) == 0);
  for (int i = 0; i < 20; i++) {
    const pid_t child = fork();
    if (child == 0 && (i % 2 == 0 || sanitized())) {
      execl("/bin/sh", "sh", "-c", "! ls -l /proc/self/fd/ | grep -E 'ldb$|/log$|/trace$'",
            (char *)NULL);
    }
    if (child == 0) exit(0);
    int status = -1;
    require(waitpid(child, &status, 0) == child && status == 0);
  }
  exit(0);
}

static pid_t start_writer(uint64_t first_row, int *reports) {
  int ends[2];
  const char *folder = scratch("."), *first = text_of("%llu", (unsigned long long)first_row);
  require(pipe2(ends, O_CLOEXEC) == 0);
  const pid_t child = fork();
  if (child == 0) {
    (void)dup2(ends[1], STDOUT_FILENO);
    execl(THIS_PROGRAM, "writer", folder, first, (char *)NULL);
    _exit(1);
  }
  close(ends[1]);
  *reports = ends[0];
  return child;
}

TEST(every_synced_write_survives_kill_9_and_the_logs_stay_readable) {
  database_t database = database_named("db");
  random_t random = {1};
  uint64_t synced = 0;
  int records_read = 0;
  for (int kill_count = 0; kill_count < (sanitized() ? KILLS / 10 : KILLS); kill_count++) {
    int reports = -1, status = 0;
    const pid_t child = start_writer(synced, &reports);
    /* Some kills fall in the open itself. */
    const bool started =
        kill_count % 5 != 4 && read(reports, &synced, sizeof synced) == sizeof synced;
    sleep_ms((long)random_below(&random, kill_count % 10 == 0 ? 120 : 15));
    require(kill(child, SIGKILL) == 0 && waitpid(child, &status, 0) == child &&
            WTERMSIG(status) == SIGKILL);
    while (read(reports, &synced, sizeof synced) == sizeof synced) continue;
    close(reports);

    database_open(&database, NULL);
    assert_between(scan_rows(&database), synced, synced + 5);
    database_close(&database);
    if (started)
      records_read += strstr(run_ok("weir tune log >advice && weir trace trace"), ",row,") != NULL;
  }
  assert_true(synced > 0 && records_read > 0);
  database_free(&database);
}

TEST(exiting_and_forking_with_a_database_open) {
  for (int i = 0; i < 3; i++) {
    run_ok("ASAN_OPTIONS=detect_leaks=0 timeout 120 '%s' .", THIS_PROGRAM);
    assert_string_equal(run_ok("tail -c 2 log"), "}\n");
  }
}

TEST(our_threads_are_named_and_block_signals) {
  database_t database =
      database_with_rows(10, text_of("decision_log=%s,stats_file=%s,trace=%s", scratch("log"),
                                     scratch("stats"), scratch("trace")));
  assert_string_equal(run_ok("grep -h weir- /proc/%d/task/*/comm | sort | xargs", getpid()),
                      "weir-control weir-keeper weir-log weir-stats weir-trace\n");
  const char *masks = run_ok(
      "grep -l weir- /proc/%d/task/*/status | xargs grep -h SigBlk | cut -f2 | sort -u", getpid());
  const uint64_t blocked = strtoull(masks, NULL, 16);
  static const int signals[] = {SIGINT,  SIGTERM, SIGHUP,  SIGPIPE,
                                SIGALRM, SIGUSR1, SIGCHLD, SIGXFSZ};
  for (size_t i = 0; i < COUNT_OF(signals); i++) assert_true(blocked >> (signals[i] - 1) & 1);
  database_free(&database);
}

int main(int argc, char **argv) {
  if (argc == 3) write_until_killed(argv[1], strtoull(argv[2], NULL, 10));
  if (argc == 2) exit_without_closing(argv[1]);
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(every_synced_write_survives_kill_9_and_the_logs_stay_readable),
      WITH_SCRATCH(exiting_and_forking_with_a_database_open),
      WITH_SCRATCH(our_threads_are_named_and_block_signals)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
