#include "tests/support/memory.h"

#include <malloc.h>

double anonymous_bytes(void) {
  return (double)process_figure("smaps_rollup", "Anonymous:") * KIB;
}

double baseline(void) {
  (void)malloc_trim(0);
  return anonymous_bytes();
}

double promised_bytes(uint64_t budget_bytes) {
  return 1.15 * (double)budget_bytes + 2 * MIB;
}

bool uses_glibc_heap(void) {
  /* mallinfo2() walks the heap, so its answer is kept. */
  static int used = -1;
  if (used < 0) used = !sanitized() && mallinfo2().uordblks > 0;
  return used != 0;
}

void get_any(const database_t *database, uint64_t row) {
  char key[ROW_KEY_BYTES + 1], *error = NULL;
  size_t bytes = 0;
  key_of_row(row, key);
  leveldb_free(
      required(leveldb_get(database->db, database->read, key, ROW_KEY_BYTES, &bytes, &error)));
}
