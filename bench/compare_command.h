/* `weir compare`: its flags, and the loop over the cases. */
#ifndef WEIR_BENCH_COMPARE_COMMAND_H
#define WEIR_BENCH_COMPARE_COMMAND_H

void compare_command(int argc, char **argv);

#endif
