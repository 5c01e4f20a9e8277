/* `weir bench`: db_bench's command line, with Weir's and YCSB's additions. */
#ifndef WEIR_BENCH_BENCH_COMMAND_H
#define WEIR_BENCH_BENCH_COMMAND_H

void bench_command(int argc, char **argv);

#endif
