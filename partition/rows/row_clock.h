/* The logical clock that orders a row cache's writes against snapshots.
 *
 * A write reads it after its commit, and a snapshot before the database takes it. A write with an
 * earlier tick than a snapshot is thus in that snapshot. Writes get odd ticks and snapshots even
 * ones, so the clock moves only when the two alternate.
 *
 * A stamp is the low half of a tick, and is taken for the latest tick so far that ends so. Once the
 * clock has gone round, a write may thus seem later than it was, which costs a miss, but never
 * earlier. */
#ifndef WEIR_PARTITION_ROW_CLOCK_H
#define WEIR_PARTITION_ROW_CLOCK_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

typedef _Atomic(uint64_t) row_clock_t;

/* Stamp 0 stands for all that was written before the clock started. Nothing predates tick 0. */
enum { ROW_CLOCK_START = 2 };

static inline uint64_t row_clock_tick(row_clock_t *clock, uint64_t parity) {
  uint64_t tick = *clock;
  if (tick % 2 == parity) return tick;
  /* If this fails, another thread has made the same step. */
  (void)atomic_compare_exchange_strong(clock, &(uint64_t){tick}, tick + 1);
  return tick + 1;
}

static inline uint64_t row_clock_snapshot(row_clock_t *clock) {
  return row_clock_tick(clock, 0);
}

static inline uint32_t row_clock_write(row_clock_t *clock) {
  return (uint32_t)row_clock_tick(clock, 1);
}

/* `stamp` must have been read with acquire order, so that the clock is not behind it. */
static inline bool row_clock_predates(const row_clock_t *clock, uint32_t stamp,
                                      uint64_t snapshot_tick) {
  const uint64_t now = *clock;
  return (uint32_t)(now - stamp) > now - snapshot_tick;
}

#endif
