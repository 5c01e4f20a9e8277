/* The summary: totals, the working set, one-hit wonders, and accesses by each attribute. */
#include <math.h>
#include <stdlib.h>

#include "tuning/analyze/analysis.h"

enum { ACCESSES, MISSES, BLOCKS, CELLS };

typedef struct summary {
  groupings_t groupings;
  id_map_t files;
  double accesses, misses, bytes, resized, empty, seconds;
} summary_t;

static bool start(void *state, const study_t *study) {
  groupings_init(&((summary_t *)state)->groupings, "",
                 study->reader->format->has_blocks ? "cf,level,bt,caller" : NULL, CELLS);
  return true;
}

static void see(void *state, const access_t *access) {
  summary_t *summary = state;
  const request_t *request = access->request;
  summary->accesses++;
  summary->misses += !request->block.was_hit;
  summary->bytes += request->bytes;
  summary->empty += request->bytes == 0;
  summary->resized +=
      request->bytes != 0 && access->before->bytes != 0 && request->bytes != access->before->bytes;
  summary->seconds = (double)access->time_us / 1e6;
  if (access->before->accesses == 0) (void)id_map_number(&summary->files, request->block.file);
  for (size_t i = 0; i < summary->groupings.count; i++) {
    double *cells = group_cells(&summary->groupings.of[i], &access->attributes);
    cells[ACCESSES]++;
    cells[MISSES] += !request->block.was_hit;
    cells[BLOCKS] += access->before->accesses == 0;
  }
}

static void write_totals(const summary_t *summary, const study_t *study, FILE *file) {
  double working_set_bytes = 0, wonders = 0;
  for (uint32_t i = 1; i <= study->block_count; i++) {
    working_set_bytes += study->blocks[i].bytes;
    wonders += study->blocks[i].accesses == 1;
  }
  const double blocks_only = study->reader->format->has_blocks ? 1 : NAN;
  const struct {
    const char *name;
    double value;
  } totals[] = {
      {"accesses", summary->accesses},
      {"blocks", study->block_count},
      {"files", blocks_only * summary->files.count},
      {"seconds", summary->seconds},
      {"accessed_bytes", summary->bytes},
      {"working_set_bytes", working_set_bytes},
      {"observed_miss_percent", blocks_only * percent(summary->misses, summary->accesses)},
      {"cold_miss_percent", percent(study->block_count, summary->accesses)},
      {"one_hit_wonders", wonders},
      {"one_hit_wonder_percent", percent(wonders, study->block_count)},
      {"accesses_with_another_size", summary->resized},
      {"accesses_with_size_0", summary->empty}};
  (void)fputs("name,value\n", file);
  for (size_t i = 0; i < COUNT_OF(totals); i++) {
    const double value = totals[i].value;
    if (!isnan(value))
      (void)fprintf(file, "%s,%.*f\n", totals[i].name, value == floor(value) ? 0 : 2, value);
  }
}

static void write_breakdown(const summary_t *summary, const study_t *study) {
  result_file_t out = result_open(study->settings->folder, "breakdown.csv");
  (void)fputs("group,bucket,count,percent,new_blocks,observed_miss_percent\n", out.file);
  for (const grouping_t *grouping = summary->groupings.of;
       grouping < summary->groupings.of + summary->groupings.count; grouping++) {
    for (size_t group = 0; group < grouping->count; group++) {
      const double *cells = grouping->cells + group * CELLS;
      (void)fprintf(out.file, "%s,", grouping->label);
      write_group_name(out.file, grouping, group, study->reader);
      (void)fprintf(out.file, ",%.0f,%.2f,%.0f,%.2f\n", cells[ACCESSES],
                    percent(cells[ACCESSES], summary->accesses), cells[BLOCKS],
                    percent(cells[MISSES], cells[ACCESSES]));
    }
  }
  result_close(&out);
}

static void finish(void *state, const study_t *study) {
  summary_t *summary = state;
  write_totals(summary, study, stdout);
  if (study->settings->folder != NULL) {
    result_file_t out = result_open(study->settings->folder, "summary.csv");
    write_totals(summary, study, out.file);
    result_close(&out);
  }
  if (summary->groupings.count > 0) write_breakdown(summary, study);
  groupings_free(&summary->groupings);
  id_map_free(&summary->files);
}

const analysis_t SUMMARY = {sizeof(summary_t), start, see, finish};
