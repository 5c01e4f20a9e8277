/* Living in a process that forks.
 *
 * A child gets none of Weir's threads, but every lock as it was. So a fork waits until those
 * threads stand where they hold none: they keep a gate shut while they work. */
#ifndef WEIR_CONTROLLER_FORK_H
#define WEIR_CONTROLLER_FORK_H

#include <stdbool.h>
#include <stdint.h>

/* Call before any of the rest. False if memory ran out. */
bool weir_watch_forks(void);

/* For Weir's own threads. Allow forks before sleeping, writing a file or calling the program. */
void weir_hold_forks(void);
void weir_allow_forks(void);

/* Differs between a process and each of its ancestors. */
uint32_t weir_process_generation(void);

/* False in a child whose fork gave up waiting, and in its descendants. */
bool weir_forked_cleanly(void);

/* Take a mark before some work, and ask afterwards whether any fork overlapped it. */
uint64_t weir_fork_mark(void);
bool weir_forked_since(uint64_t mark);

#endif
