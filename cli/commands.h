/* The subcommands. Each gets its own name as `argv[0]`, and returns only if it succeeded. */
#ifndef WEIR_CLI_COMMANDS_H
#define WEIR_CLI_COMMANDS_H

void run_program_command(int argc, char **argv);
void bench_command(int argc, char **argv);
void compare_command(int argc, char **argv);
void tune_command(int argc, char **argv);
void report_command(int argc, char **argv);
void trace_command(int argc, char **argv);
void sim_command(int argc, char **argv);
void analyze_command(int argc, char **argv);

#endif
