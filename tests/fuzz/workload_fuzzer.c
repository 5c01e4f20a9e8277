/* A workload file is either refused, or yields operations on rows that exist. */
#include "bench/workloads/ycsb.h"
#include "tests/fuzz/fuzzer.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  properties_t properties = {0};
  ycsb_sizes_t sizes = {0};
  workload_t workload;
  char *error = properties_parse(&properties, "file", (const char *)data, size);
  if (error == NULL) error = ycsb_read_sizes(&properties, &sizes);
  expect(workload_named("ycsb", sizes.records > 0 ? (uint64_t)sizes.records : 1000, &workload));
  if (error == NULL) error = ycsb_apply(&properties, &workload);
  if (error == NULL) {
    _Atomic(uint64_t) row_count = workload.rows;
    stream_t stream = stream_start(&workload, &row_count, 1);
    for (int i = 0; i < 20; i++) {
      const operation_t operation = stream_next(&stream);
      expect(operation.row < row_count && operation.scan_rows <= workload.max_scan_rows);
    }
  }
  free(error);
  properties_free(&properties);
  return 0;
}
