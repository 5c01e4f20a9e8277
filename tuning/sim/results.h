/* Writing what the runs found. */
#ifndef WEIR_TUNING_RESULTS_H
#define WEIR_TUNING_RESULTS_H

#include "tuning/sim/run.h"

void write_results_text(const runs_t *runs, FILE *file);
void write_results_csv(const runs_t *runs, FILE *file);
void write_results_json(const runs_t *runs, FILE *file);

/* Writes timeline.csv, and RocksDB's miss-ratio-curve and timeline files, into `folder`. */
void write_result_folder(const runs_t *runs, const char *folder);

#endif
