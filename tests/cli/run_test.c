/* weir run. */
#include <signal.h>
#include <sys/wait.h>

#include "tests/support/programs.h"

TEST(it_preloads_with_the_options_in_each_spelling) {
  require_preloading();
  expect_active(run_program("weir run --", "plain_c"), "67108864");
  expect_active(run_program("weir run budget=2M", "plain_cpp"), "2097152");
  expect_active(run_program("weir run --budget=2M --pin-l0=1 --", "plain_c"), "2097152");
  expect_active(run_program("WEIR_OPTIONS=budget=2M weir run --weir=window=9 --", "plain_c"),
                "2097152");
  expect_active(run_program("WEIR_OPTIONS=budget=4M weir run budget=2M --", "plain_c"), "2097152");
  assert_contains(run_ok("LD_PRELOAD=libm.so.6 weir run -- printenv LD_PRELOAD"), "libm.so.6:/");
}

TEST(it_says_so_if_weir_never_became_active) {
  require_native_build();
  require_preloading();
  const outcome_t outcome = run_program("TMPDIR=. weir run --", "plain_static");
  assert_int_equal(outcome.status, 0);
  assert_string_equal(outcome.out, "value\nvalue\nvalue\nplain LevelDB\n");
  assert_contains(outcome.err, "Weir never became active");
  assert_string_equal(run_ok("ls | grep -c weir-run || true"), "0\n");

  expect_active(run_program("weir run --", "relinked_c"), "67108864");
  expect_active(run_program("weir run --", "api_static"), "8388608");
  expect_active(
      run_command("TMPDIR=. weir run -- sh -c 'mkdir a; cd a; " PROGRAMS "plain_c db; true'"),
      "67108864");
}

TEST(it_refuses_a_bad_command_before_it_runs_anything) {
  run_failing("unknown option 'bugdet'", "weir run bugdet=1M -- touch ran");
  run_failing("unknown flag '--budget'", "weir run --budget 1M -- touch ran");
  run_failing("--relink takes no options", "weir run --relink budget=1M -- touch ran");
  run_failing("no program", "weir run budget=2M --");
  (void)run_ok("test ! -e ran");
  assert_int_equal(run_command("weir run -- ./absent").status, 127);
  assert_int_equal(run_command("touch text; weir run -- ./text").status, 126);
  assert_contains(run_ok("weir run --help"), "budget");
}

TEST(it_keeps_the_programs_input_status_and_signals) {
  require_native_build();
  require_preloading();
  assert_string_equal(run_ok("echo text | weir run -- cat"), "text\n");
  assert_int_equal(run_command("weir run -- sh -c 'exit 42'").status, 42);
  assert_string_equal(run_ok("trap '' HUP CHLD; weir run -- grep '^Sig[BI]' /proc/self/status"),
                      run_ok("trap '' HUP CHLD; env grep '^Sig[BI]' /proc/self/status"));

  const int status =
      system("exec " WEIR_BUILD_DIR "/weir run -- sh -c 'kill -USR1 $$' 2>/dev/null");
  assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGUSR1);

  assert_int_equal(
      run_command("mkfifo ready; weir run -- sh -c \"trap 'exit 7' TERM; echo >ready; "
                  "while sleep 0.05; do :; done\" & read line <ready; kill $!; wait $!")
          .status,
      7);
}

/* As node-gyp builds an addon. The empty db_impl.cc stands for that of the archive. */
TEST(relink_puts_weir_into_a_build_that_compiles_leveldb) {
  require_native_build();
  require_preloading();
  write_text(scratch("build.sh"),
             "set -e\n"
             "programs=" WEIR_SOURCE_DIR
             "/tests/leveldb_glue/adapter/programs\n"
             "touch db_impl.cc\n"
             "$CXX -c db_impl.cc\n"
             "$CXX -fPIC -include $programs/plugin.h -c $programs/program.cc\n"
             "$CXX -shared -o addon.so program.o -l:libleveldb.a -lsnappy\n");
  (void)run_ok("weir run --relink -- sh build.sh");
  expect_active(run_command(PROGRAMS "host ./addon.so"), "67108864");
  expect_active(run_command("rm -r db1; weir run budget=2M -- " PROGRAMS "host ./addon.so"),
                "2097152");
  run_failing("Weir was not linked in", "weir run --relink -- true");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(it_preloads_with_the_options_in_each_spelling),
      WITH_SCRATCH(it_says_so_if_weir_never_became_active),
      WITH_SCRATCH(it_refuses_a_bad_command_before_it_runs_anything),
      WITH_SCRATCH(it_keeps_the_programs_input_status_and_signals),
      WITH_SCRATCH(relink_puts_weir_into_a_build_that_compiles_leveldb)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
