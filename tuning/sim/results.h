/* Writing what the runs found. */
#ifndef WEIR_TUNING_RESULTS_H
#define WEIR_TUNING_RESULTS_H

#include "tuning/sim/run.h"

void write_results_text(const runs_t *runs, FILE *file);
void write_results_csv(const runs_t *runs, FILE *file);
void write_results_json(const runs_t *runs, FILE *file);

/* Writes timeline.csv, and RocksDB's miss-ratio-curve and timeline files, into `folder`. */
void write_result_folder(const runs_t *runs, const char *folder);

/* RocksDB's own flags for simulating, which `weir sim` and `weir analyze` both take. */
typedef struct rocksdb_request {
  const char *trace, *config, *folder;
  int64_t downsample_ratio, warm_up_seconds;
} rocksdb_request_t;

#define ROCKSDB_SIM_FLAGS(request)                                         \
  {"block_cache_trace_path",                                               \
   FLAG_TEXT,                                                              \
   &(request).trace,                                                       \
   "The trace, as RocksDB's tools take it",                                \
   0,                                                                      \
   0},                                                                     \
      {"block_cache_sim_config_path",        FLAG_TEXT, &(request).config, \
       "RocksDB's cache configuration file", 0,         0},                \
      {"block_cache_analysis_result_dir", FLAG_TEXT, &(request).folder,    \
       "A folder for result files",       0,         0},                   \
      {"result-dir", FLAG_TEXT, &(request).folder, "The same", 0, 0},      \
      {"block_cache_trace_downsample_ratio",                               \
       FLAG_INTEGER,                                                       \
       &(request).downsample_ratio,                                        \
       "The trace has one block in this many, so caches shrink alike",     \
       1,                                                                  \
       1e9},                                                               \
  {                                                                        \
    "cache_sim_warmup_seconds", FLAG_INTEGER, &(request).warm_up_seconds,  \
        "Seconds of the trace that are not counted", 0, 1e12               \
  }

/* In rocksdb_config.c: adds a run for each cache in the file, or dies. */
void read_rocksdb_config(const char *path, runs_t *runs);

/* In sim_command.c: loads the trace and simulates the configuration file, as `weir analyze` needs.
 */
void simulate_rocksdb_request(const rocksdb_request_t *request, const char *format,
                              const char *parameters);

#endif
