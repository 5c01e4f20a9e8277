/* `weir sim`: cachesim's command line, and that of RocksDB's simulator. */
#ifndef WEIR_TUNING_SIM_COMMAND_H
#define WEIR_TUNING_SIM_COMMAND_H

#include "cli/support/flags.h"

void sim_command(int argc, char **argv);

/* RocksDB's own flags for simulating, which `weir sim` and `weir analyze` both take. */
typedef struct rocksdb_request {
  const char *trace, *config, *folder;
  int64_t downsample_ratio, warm_up_seconds;
} rocksdb_request_t;

/* clang-format off */
#define ROCKSDB_SIM_FLAGS(request)                                                             \
  {"block_cache_trace_path", "FILE", FLAG_TEXT, &(request).trace,                              \
   "The trace, as RocksDB's tools take it", 0, 0},                                             \
  {"block_cache_sim_config_path", "FILE", FLAG_TEXT, &(request).config,                        \
   "RocksDB's cache configuration file", 0, 0},                                                \
  {"block_cache_analysis_result_dir", "PATH", FLAG_TEXT, &(request).folder,                    \
   "A folder for result files", 0, 0},                                                         \
  {"result-dir", "PATH", FLAG_TEXT, &(request).folder, "The same", 0, 0},                      \
  {"block_cache_trace_downsample_ratio", "COUNT", FLAG_INTEGER, &(request).downsample_ratio,   \
   "The trace has one block in this many, so caches shrink alike", 1, 1e9},                    \
  {"cache_sim_warmup_seconds", "SECONDS", FLAG_INTEGER, &(request).warm_up_seconds,            \
   "Seconds of the trace that are not counted", 0, 1e12}
/* clang-format on */

/* Loads the trace and simulates the configuration file, as `weir analyze` needs. */
void simulate_rocksdb_request(const rocksdb_request_t *request, const char *format,
                              const char *parameters);

#endif
