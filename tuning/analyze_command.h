/* `weir analyze`: the flags of RocksDB's block_cache_trace_analyzer, and the pass over the trace.
 */
#ifndef WEIR_TUNING_ANALYZE_COMMAND_H
#define WEIR_TUNING_ANALYZE_COMMAND_H

void analyze_command(int argc, char **argv);

#endif
