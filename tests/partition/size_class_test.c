/* Charges under an allocator that rounds sizes up. This program claims to have one. */
#include "partition/memory/heap.h"
#include "tests/support/database.h"

enum { CLASS_BYTES = 65536 };

size_t nallocx(size_t bytes, int flags) {
  (void)flags;
  return (bytes + CLASS_BYTES - 1) / CLASS_BYTES * CLASS_BYTES;
}

TEST(a_block_an_index_and_a_filter_are_charged_their_size_class) {
  database_t database = database_with_rows(2000, "policy=static,checker_rate=0,io=pread");
  get_row(&database, 5);
  assert_near(STAT("block_usage_bytes"), CLASS_BYTES, KIB);
  assert_near(STAT("meta_usage_bytes"), 2 * CLASS_BYTES, 2 * KIB);
  database_free(&database);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_SCRATCH(a_block_an_index_and_a_filter_are_charged_their_size_class)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
