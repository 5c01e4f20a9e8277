/* The first byte picks a reader for the rest, which yields requests or windows, or an error. */
#include <stdio.h>

#include "tests/fuzz/fuzzer.h"
#include "tuning/input/binary_format.h"
#include "tuning/input/log_file.h"
#include "tuning/input/object_formats.h"
#include "tuning/input/reader.h"
#include "tuning/input/rocksdb_formats.h"
#include "tuning/input/weir_format.h"
#include "tuning/tune/audit.h"

enum { MOST_REQUESTS = 100000 }; /* A few compressed bytes can hold any number. */

static void read_log(source_t *source) {
  log_file_t log;
  audit_t audit;
  log_file_open(&log, source);
  audit_start(&audit, &log);
  for (const json_t *window;
       audit.windows < MOST_REQUESTS && (window = log_file_next(&log)) != NULL;)
    audit_window(&audit, window);
  expect(audit.differing <= audit.replayed && audit.replayed <= audit.windows);
  log_file_close(&log);
  source_close(source);
}

static void read_trace(const source_t *source, const trace_format_t *format) {
  reader_t reader;
  reader_open(
      &reader, source, format,
      &(text_layout_t){
          .time_column = 1, .id_column = 2, .size_column = 3, .record = {true, 3, {0, 4, 12, 14}}});
  for (request_t request = {0}; reader.count < MOST_REQUESTS && reader_next(&reader, &request);) {
    expect(request.block.type < BLOCK_TYPES && reader.families[request.block.family] != NULL);
  }
  expect(reader.count > 0 || reader.source.error != NULL);
  reader_close(&reader);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const trace_format_t *const formats[] = {
      &WEIR_FORMAT,  &ROCKSDB_FORMAT, &ROCKSDB_CSV_FORMAT, &ORACLE_GENERAL_FORMAT,
      &VSCSI_FORMAT, &CSV_FORMAT,     &TXT_FORMAT,         &BINARY_FORMAT};
  if (size < 2) return 0;
  /* The first byte chooses a format, or a log, which comes before the last format. */
  const size_t choice = (size_t)(data[0] ^ '0') % (COUNT_OF(formats) + 1),
               log = COUNT_OF(formats) - 1;
  source_t source;
  source_open_stream(&source, fmemopen((void *)(data + 1), size - 1, "rb"), "input");
  if (choice != log) {
    read_trace(&source, formats[choice < log ? choice : log]);
  } else {
    read_log(&source);
  }
  return 0;
}
