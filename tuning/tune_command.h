/* `weir tune`: what a trace or a decision log says, and what to set. */
#ifndef WEIR_TUNING_TUNE_COMMAND_H
#define WEIR_TUNING_TUNE_COMMAND_H

void tune_command(int argc, char **argv);

#endif
