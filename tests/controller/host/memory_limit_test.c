/* Reading the process's limits from made-up trees of /proc and /sys. */
#include "controller/host/memory_limit.h"

#include "tests/support/testing.h"

static void put(const char *path, const char *text) {
  run_ok("mkdir -p \"$(dirname 'root/%s')\"", path);
  write_text(scratch(text_of("root/%s", path)), text);
}

static void put_machine(const char *groups) {
  put("proc/meminfo", "MemTotal:        1048576 kB\nMemFree: 1 kB\nMemAvailable:   819200 kB\n");
  put("proc/self/cgroup", groups);
}

static void expect_mib(uint64_t total_mib, uint64_t available_mib) {
  const weir_memory_limit_t limit = weir_read_memory_limit(scratch("root"));
  assert_int_equal(limit.total_bytes, total_mib * MIB);
  assert_int_equal(limit.available_bytes, available_mib * MIB);
}

TEST(nothing_to_read_is_no_limit) {
  const weir_memory_limit_t limit = weir_read_memory_limit(scratch("root"));
  assert_true(limit.total_bytes == WEIR_NO_MEMORY_LIMIT);
  assert_true(limit.available_bytes == WEIR_NO_MEMORY_LIMIT);
}

TEST(without_a_group_limit_the_machine_decides) {
  put_machine("nonsense\n\n0::/a\n");
  put("sys/fs/cgroup/a/memory.max", "max\n");
  put("sys/fs/cgroup/a/memory.high", "");
  expect_mib(1024, 800);
  put("proc/meminfo", "MemTotal: 2048 kB\n");
  expect_mib(2, 2);
}

TEST(the_lowest_limit_of_any_ancestor_holds) {
  put_machine("0::/a/b\n");
  put("sys/fs/cgroup/a/b/memory.max", "524288000\n");
  expect_mib(500, 500);
  put("sys/fs/cgroup/a/memory.high", "314572800\n");
  put("sys/fs/cgroup/a/memory.stat", "anon_thp 1\nanon 104857600\nfile 52428800\n");
  expect_mib(300, 200);
  put("sys/fs/cgroup/a/memory.stat", "anon 999999999999\n");
  expect_mib(300, 0);
}

TEST(a_container_of_version_1_sees_its_group_at_the_top) {
  put_machine("5:cpu:/other\n4:blkio,memory:/docker/abc\n0::/\n");
  put("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1048576\n");
  put("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
  expect_mib(1024, 800);
  put("sys/fs/cgroup/memory/memory.limit_in_bytes", "268435456\n");
  put("sys/fs/cgroup/memory/memory.stat", "rss 1\ntotal_rss_huge 0\ntotal_rss 58720256\n");
  expect_mib(256, 200);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(nothing_to_read_is_no_limit),
      WITH_SCRATCH(without_a_group_limit_the_machine_decides),
      WITH_SCRATCH(the_lowest_limit_of_any_ancestor_holds),
      WITH_SCRATCH(a_container_of_version_1_sees_its_group_at_the_top)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
