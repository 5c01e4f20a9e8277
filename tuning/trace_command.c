#include "tuning/trace_command.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cli/support/flags.h"
#include "tuning/input/export.h"
#include "tuning/input/object_formats.h"
#include "tuning/input/reader.h"
#include "tuning/input/rocksdb_formats.h"
#include "tuning/input/weir_format.h"
#include "tuning/input/weir_trace.h"

static void print_records(source_t *source, FILE *file) {
  static const char *const kinds[WEIR_TRACE_KINDS] = {"row",   "metadata", "block", "write",
                                                      "flush", "removal",  "gap",   "stored"};
  static const char *const callers[WEIR_TRACE_CALLERS] = {"get", "iterator", "compaction", "write"};
  trace_file_t trace;
  trace_file_open(&trace, source);
  if (source->error == NULL)
    (void)fputs(
        "time_ns,kind,id,size,extra,level,database,file,caller,hit,absent,no_fill,in_get,cost_ns\n",
        file);
  for (weir_trace_record_t record; ferror(file) == 0 && trace_file_next(&trace, &record);) {
    (void)fprintf(file, "%" PRIu64 ",%s,%" PRIu64 ",%u,%u,", record.time_ns, kinds[record.kind],
                  record.id, record.bytes, record.extra);
    if (record.level != WEIR_TRACE_NO_LEVEL) (void)fprintf(file, "%u", record.level);
    (void)fprintf(file, ",%u,%" PRIu64 ",%s,%d,%d,%d,%d,%u\n", weir_file_owner(record.file),
                  weir_file_number(record.file), callers[record.caller],
                  (record.flags & WEIR_TRACE_HIT) != 0, (record.flags & WEIR_TRACE_ABSENT) != 0,
                  (record.flags & WEIR_TRACE_NO_FILL) != 0, (record.flags & WEIR_TRACE_IN_GET) != 0,
                  record.cost_ns);
  }
  trace_file_warn(&trace);
  free(trace.options);
  source_finish(source);
}

static const char EXAMPLES[] =
    "  weir trace trace -o trace.csv\n"
    "  weir trace trace --format=oracleGeneral -o trace.oracleGeneral\n";

void trace_command(int argc, char **argv) {
  const char *format = "csv", *output = NULL;
  word_list_t files = {0};
  const flag_t flags[] = {
      {"format", "csv|rocksdb|oracleGeneral", FLAG_TEXT, &format,
       "What to write; rocksdb is its 21 columns", 0, 0},
      {"output", "FILE", FLAG_TEXT, &output, "The file to write (default: standard output)", 0, 0},
      {"o", "FILE", FLAG_TEXT, &output, "The same", 0, 0},
      {.name = NULL}};
  flags_parse(&(command_line_t){"Usage: weir trace TRACE [FLAGS]\n\nPrints a Weir trace as CSV, or "
                                "converts it for another tool.",
                                flags, &files, NULL, EXAMPLES},
              argc, argv);
  if (files.count != 1) die("trace takes one file; see 'weir trace --help'");
  const trace_format_t *target = trace_format_named(format);
  const bool rocksdb = target == &ROCKSDB_FORMAT || target == &ROCKSDB_CSV_FORMAT;
  if (target != &CSV_FORMAT && target != &ORACLE_GENERAL_FORMAT && !rocksdb) {
    die("--format: bad value '%s': expected csv, rocksdb or oracleGeneral", format);
  }
  source_t source;
  source_open(&source, files.words[0]);
  if (!is_weir_trace(&source)) print_records(&source, stdout); /* Dies with the cause. */
  FILE *file = output != NULL ? create_output(output, files.words[0]) : stdout;
  if (output == NULL) output = "standard output";
  if (target == &CSV_FORMAT) {
    print_records(&source, file);
    finish_file(file, output);
    return;
  }
  reader_t reader;
  reader_open(&reader, &source, &WEIR_FORMAT, &(text_layout_t){0});
  (rocksdb ? export_rocksdb_csv : export_oracle_general)(&reader, file, output);
  reader_close(&reader);
}
