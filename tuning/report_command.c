#include "tuning/report_command.h"

#include <dirent.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "cli/support/encoding.h"
#include "cli/support/flags.h"
#include "tuning/input/weir_trace.h"
#include "tuning/report/comparison_report.h"
#include "tuning/report/log_report.h"
#include "tuning/report/page.h"
#include "tuning/report/table_report.h"
#include "tuning/report/trace_report.h"

enum { SNIFF_BYTES = 512 };

/* The first characters, with the zeros of wide encodings left out. */
static void sniff(source_t *source, char start[SNIFF_BYTES + 1]) {
  size_t bytes = source_peek(source, SNIFF_BYTES), kept = 0;
  if (bytes > SNIFF_BYTES) bytes = SNIFF_BYTES;
  for (size_t i = detect_encoding(source->next, bytes).mark_bytes; i < bytes; i++) {
    if ((unsigned char)source->next[i] > ' ') start[kept++] = source->next[i];
  }
  start[kept] = '\0';
}

static void report_file(json_t *page, const char *path) {
  source_t source;
  char start[SNIFF_BYTES + 1];
  source_open(&source, path);
  sniff(&source, start);
  if (is_weir_trace(&source)) {
    report_trace(page, &source);
  } else if (strstr(start, "\"weir-compare\"") != NULL || strstr(start, "\"cases\":[") != NULL) {
    report_comparison(page, &source);
  } else if (*start == '{') {
    report_log(page, &source);
  } else {
    report_table(page_section(page, path), &source, "");
  }
}

static void report_folder(json_t *page, const char *path) {
  json_t *section = page_section(page, path);
  struct dirent **entries = NULL;
  const int count = scandir(path, &entries, NULL, alphasort);
  int used = 0;
  for (int i = 0; i < count; i++) {
    const char *name = entries[i]->d_name;
    if (fnmatch("@(*.csv|*_mrc)", name, FNM_EXTMATCH) == 0) {
      char *file = format_string("%s/%s", path, name);
      source_t source;
      source_open(&source, file);
      report_table(section, &source, name);
      free(file);
      used++;
    }
    free(entries[i]);
  }
  free(entries);
  if (used == 0) die("%s: the folder has no results of weir sim or weir analyze", path);
}

static const char EXAMPLES[] = "  weir report log trace -o report.html\n";

void report_command(int argc, char **argv) {
  const char *output = "weir-report.html";
  word_list_t inputs = {0};
  const flag_t flags[] = {
      {"output", "FILE", FLAG_TEXT, &output, "The HTML file to write; - for standard output", 0, 0},
      {"o", "FILE", FLAG_TEXT, &output, "The same", 0, 0},
      {.name = NULL}};
  const command_line_t command = {
      "Usage: weir report INPUT... [-o FILE]\n\nAn input is a decision log, a trace, the JSON of "
      "weir "
      "compare, or a CSV file or\nresult folder of weir sim or weir analyze.",
      flags, &inputs, NULL, EXAMPLES};
  flags_parse(&command, argc, argv);
  if (inputs.count == 0) die("report needs a file; see 'weir report --help'");
  json_t *page = json_array();
  for (size_t i = 0; i < inputs.count; i++) {
    struct stat status;
    if (same_file(inputs.words[i], output)) die("'%s' is both an input and the output", output);
    (stat(inputs.words[i], &status) == 0 && S_ISDIR(status.st_mode) ? report_folder : report_file)(
        page, inputs.words[i]);
  }
  FILE *file = strcmp(output, "-") == 0 ? stdout : create_file(output);
  page_write(page, file);
  finish_file(file, output);
  if (file != stdout) printf("Wrote %s\n", output);
  json_decref(page);
}
