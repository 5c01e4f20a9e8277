/* weir run: starts a program with Weir preloaded, or a build with Weir linked into its result. */
#ifndef WEIR_CLI_RUN_COMMAND_H
#define WEIR_CLI_RUN_COMMAND_H

void run_program_command(int argc, char **argv);

#endif
