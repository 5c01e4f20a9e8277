#include "tuning/report/comparison_report.h"

#include <stdlib.h>

#include "tuning/input/log_file.h"

enum { COMPARISON_VERSION = 1 };

/* Through the line reader, which undoes whatever an editor did to the encoding. */
static json_t *load_document(source_t *source) {
  char *text = NULL;
  size_t bytes = 0;
  FILE *joined = open_memstream(&text, &bytes);
  if (joined == NULL) die("out of memory");
  lines_t lines;
  lines_open(&lines, source);
  uint64_t written = 1;
  for (const char *line; (line = lines_next(&lines)) != NULL; (void)fputs(line, joined)) {
    for (; written < lines.number; written++) (void)fputc('\n', joined);
  }
  lines_close(&lines);
  finish_file(joined, "memory");
  json_error_t error;
  json_t *document = json_loadb(text, bytes, 0, &error);
  free(text);
  if (document == NULL) {
    source_fail(source, "line %d, column %d: %s", error.line, error.column, error.text);
  } else if (strcmp(string_of(document, "format"), "weir-compare") != 0 ||
             !json_is_array(json_object_get(document, "cases"))) {
    source_fail(source, "line 1: not the results of weir compare");
  } else if (!(number_of(document, "version") <= COMPARISON_VERSION)) {
    source_fail(source, "results format version %g is newer than this release's, which is %d",
                number_of(document, "version"), COMPARISON_VERSION);
  }
  return document;
}

/* Whether no contender of the same family did better against Weir. */
static bool leads_family(const json_t *contenders, const json_t *contender) {
  for (size_t i = 0; i < json_array_size(contenders); i++) {
    const json_t *other = json_array_get(contenders, i);
    if (strcmp(string_of(other, "family"), string_of(contender, "family")) == 0 &&
        number_of(other, "ratio") < number_of(contender, "ratio")) {
      return false;
    }
  }
  return true;
}

/* Early results have no such figures. */
static char *kibibytes_of(const json_t *contender, const char *key) {
  if (json_object_get(contender, key) == NULL) return format_string("–");
  return format_string("%.2f", number_of(contender, key) / 1024);
}

void report_comparison(json_t *page, source_t *source) {
  json_t *document = load_document(source), *section = page_section(page, source->name);
  source_finish(source);
  page_fact(section, "Data", "%.0f rows with values of %.0f bytes, on %.0f threads",
            number_of(document, "rows"), number_of(document, "value_size"),
            number_of(document, "threads"));
  json_t *speeds = page_chart(section, "Weir's throughput over the best of each family", "",
                              "ratio", CHART_BARS);
  json_t *reads = page_chart(section, "Reads per operation", "", "reads", CHART_BARS);
  json_t *table = page_table(
      section, "Finalists",
      "Case|Family|µs per op|Weir's speed|Spread|Reads|KiB read|KiB written|p99 µs|MiB|Setting");
  const json_t *cases = json_object_get(document, "cases");
  for (size_t i = 0; i < json_array_size(cases); i++) {
    const json_t *one = json_array_get(cases, i), *contenders = json_object_get(one, "contenders");
    char *name = format_string("%s %s", string_of(one, "regime"), string_of(one, "workload"));
    for (size_t j = 0; j < json_array_size(contenders); j++) {
      const json_t *contender = json_array_get(contenders, j);
      const char *family = string_of(contender, "family");
      char *read = kibibytes_of(contender, "read_bytes_per_op");
      char *written = kibibytes_of(contender, "written_bytes_per_op");
      page_row(table, "%s\t%s\t%.2f\t%.2f×\t%.2f–%.2f\t%.3f\t%s\t%s\t%.1f\t%.1f\t%s", name, family,
               number_of(contender, "micros_per_op"), number_of(contender, "ratio"),
               number_of(contender, "ratio_low"), number_of(contender, "ratio_high"),
               number_of(contender, "reads_per_op"), read, written, number_of(contender, "p99_us"),
               number_of(contender, "memory_bytes") / MEBIBYTE, string_of(contender, "setting"));
      free(read);
      free(written);
      if (!leads_family(contenders, contender)) continue;
      page_bar(page_series(speeds, family), name, number_of(contender, "ratio"));
      if (strcmp(string_of(one, "regime"), "warm") != 0)
        page_bar(page_series(reads, family), name, number_of(contender, "reads_per_op"));
    }
    free(name);
  }
  json_decref(document);
}
