/* Checks that a history of one register is linearizable, given that no value is written twice.
 *
 * A value's write and reads form a cluster. If one of them ends before another begins, the register
 * must have held the value for all the time between: a forward zone. Otherwise it held it at some
 * moment that all of them span: a backward zone. The history is linearizable exactly if no read
 * precedes its write, no forward zones overlap, and no backward zone lies inside a forward one
 * (Gibbons and Korach, "Testing Shared Memories", 1997).
 *
 * A read of a snapshot has the times of the call that took the snapshot, however much later it is
 * made. All reads of one register in one snapshot must also agree. */
#ifndef WEIR_TESTS_HISTORY_H
#define WEIR_TESTS_HISTORY_H

#include "cli/support/tool.h"

typedef struct event {
  uint64_t start_ns, end_ns;
  uint64_t value;
  uint32_t target; /* Which register. */
  bool is_write;
  uint64_t snapshot; /* Which one was read, or 0. */
} event_t;

/* Counts the violations in the histories of all registers. Reorders `events`. */
size_t count_violations(event_t *events, size_t count);

#endif
