/* Weir in a process whose LevelDBs come and go with its plugins. */
#include "tests/support/programs.h"

#define PLUGIN(name) " " PROGRAMS "plugin_" name ".so"

/* Returns one letter for each plugin that ran: W if it was under Weir, p if on plain LevelDB. */
static const char *run_host(const char *environment, const char *arguments, size_t notices) {
  const outcome_t outcome =
      run_command("rm -rf db*; %s " PROGRAMS "host %s", environment, arguments);
  if (count_of_text(outcome.err, "\n") != notices) fail_msg("stderr has: %s", outcome.err);
  assert_int_equal(outcome.status, 0);
  write_text(scratch("out"), outcome.out);
  return run_ok("sed -n 's/^plain LevelDB$/p/p; s/^hit_dc: [1-9].*/W/p' out | tr -d '\\n'");
}

TEST(the_preload_reaches_a_plugins_dependency_and_a_plugins_own_copy) {
  require_preloading();
  assert_string_equal(run_host("", PLUGIN("shared") PLUGIN("own"), 0), "pp");
  assert_string_equal(run_host(PRELOAD, PLUGIN("shared") PLUGIN("own"), 0), "WW");
  assert_string_equal(run_host(PRELOAD, PLUGIN("own") PLUGIN("shared"), 0), "WW");
}

TEST(each_call_goes_to_the_callers_leveldb) {
  require_preloading();
  assert_string_equal(run_host(PRELOAD, PLUGIN("grown") PLUGIN("shared") PLUGIN("grown"), 1),
                      "pWp");
  assert_string_equal(run_host(PRELOAD, PLUGIN("own") PLUGIN("grown") PLUGIN("own"), 1), "WpW");
}

TEST(a_global_leveldb_takes_only_the_plugins_that_are_loaded_after_it) {
  require_preloading();
  assert_string_equal(run_host(PRELOAD,
                               "load" PLUGIN("grown") " global" PLUGIN("shared") " keep" PLUGIN(
                                   "grown") PLUGIN("own"),
                               1),
                      "WpW");
}

TEST(a_preloaded_plugin_may_be_unloaded) {
  require_preloading();
  assert_string_equal(
      run_host(PRELOAD, "unload" PLUGIN("own") PLUGIN("shared") PLUGIN("own") PLUGIN("shared"), 0),
      "WWWW");
}

TEST(a_plugin_that_holds_weir_may_be_unloaded) {
  static const char *const plugins[] = {PLUGIN("api"), PLUGIN("api_static"), PLUGIN("relinked")};
  for (size_t i = 0; i < COUNT_OF(plugins); i++) {
    const char *thrice = text_of("unload%s%s%s", plugins[i], plugins[i], plugins[i]);
    assert_string_equal(run_host("", thrice, 0), "WWW");
    if (!sanitized()) assert_string_equal(run_host(PRELOAD, thrice, 0), "WWW");
  }
}

/* Installs the prebuilt packages once, in the build folder. */
static void require_node_packages(void) {
  const outcome_t outcome =
      run_command("mkdir -p " PROGRAMS "npm && cd " PROGRAMS
                  "npm && test -e installed || { echo {} >package.json && "
                  "timeout 200 npm install --ignore-scripts --no-audit --no-fund --no-package-lock "
                  "--prefer-offline "
                  "classic-level@3.0.0 leveldown@6.1.1 && touch installed; }");
  if (outcome.status == 0) return;
  print_message("skipped: npm is missing, or could not install the packages:\n%s", outcome.err);
  skip();
}

TEST(the_preload_leaves_prebuilt_node_addons_working) {
  require_native_build();
  require_preloading();
  require_node_packages();
  const outcome_t outcome =
      run_command("NODE_PATH=" PROGRAMS "npm/node_modules " PRELOAD "node " WEIR_SOURCE_DIR
                  "/tests/leveldb_glue/adapter/programs/addons.js");
  assert_string_equal(outcome.out, "classic-level: 2000 rows\nleveldown: 2000 rows\n");
  assert_int_equal(outcome.status, 0);
  assert_int_equal(count_of_text(outcome.err, "\n"), 2);
  assert_int_equal(count_of_text(outcome.err, "weir run --relink -- npm rebuild"), 2);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(the_preload_reaches_a_plugins_dependency_and_a_plugins_own_copy),
      WITH_SCRATCH(each_call_goes_to_the_callers_leveldb),
      WITH_SCRATCH(a_global_leveldb_takes_only_the_plugins_that_are_loaded_after_it),
      WITH_SCRATCH(a_preloaded_plugin_may_be_unloaded),
      WITH_SCRATCH(a_plugin_that_holds_weir_may_be_unloaded),
      WITH_SCRATCH(the_preload_leaves_prebuilt_node_addons_working)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
