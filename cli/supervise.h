/* Runs a program so that its caller can hardly tell that this process stands in between. */
#ifndef WEIR_CLI_SUPERVISE_H
#define WEIR_CLI_SUPERVISE_H

/* Passes signals on to the program until it ends, and returns its wait status. Returns a negative
 * errno value if it could not be started. */
int supervise(char **argv);

/* Ends this process as the program ended: with its exit status, or by its signal. */
__attribute__((noreturn)) void end_like(int wait_status);

#endif
