/* In a daemon that has closed its standard streams, the next files to be opened get their numbers.
 * Whatever is then printed lands in those files, and a later dup2() takes them away. */
#ifndef WEIR_CONTROLLER_STANDARD_STREAMS_H
#define WEIR_CONTROLLER_STANDARD_STREAMS_H

/* Gives `descriptor` a number of at least `least`, which closes on exec, and returns that. It stays
 * as it is if it is negative, or no such number is free. */
int weir_move_descriptor(int descriptor, int least);

/* The same, for any number but 0, 1 and 2. */
int weir_avoid_standard_streams(int descriptor);

#endif
