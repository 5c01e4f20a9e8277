/* Keeps a dictionary for the row cache's values, and switches packing on and off.
 *
 * Now and then it has readers copy some values, learns from them, and tells the model what packing
 * would save and cost. Lessons grow rarer as the budget lasts, but never stop, since data drifts.
 */
#ifndef WEIR_CONTROLLER_PACKING_H
#define WEIR_CONTROLLER_PACKING_H

#include "model/prices.h"
#include "partition/packing/lesson.h"
#include "partition/rows/row_types.h"

/* Below this a lesson takes too much of the budget, and the codec more than it could save. */
enum { WEIR_LEAST_PACKING_BUDGET_BYTES = 4 << 20 };

typedef struct weir_packing {
  weir_lesson_t lesson;

  /* For the controller's thread alone. */
  uint64_t row_misses, next_lesson_misses;

  /* Guarded by the budget's lock, and changed only by that thread. */
  weir_dictionary_t dictionary;
  double share; /* Of the rows' bytes, what packing with it leaves. */
} weir_packing_t;

void weir_packing_init(weir_packing_t *packing);
void weir_packing_destroy(weir_packing_t *packing);

/* These require the lock. */

/* Begins a lesson if one is due, after a window with that many `row_misses`. */
void weir_packing_note_window(weir_packing_t *packing, uint64_t row_misses);

/* Rows are not packed without a dictionary, nor in a `capacity_bytes` that the codec would half
 * fill. */
void weir_packing_switch(const weir_packing_t *packing, weir_rows_t *rows, bool on,
                         uint64_t capacity_bytes);

weir_packing_prices_t weir_packing_prices(const weir_packing_t *packing, weir_rows_t *rows);

/* For each tick: packs some of the rows that were cached before packing began, and draws the
 * conclusion from a lesson that is complete. Each takes some milliseconds, without holding `lock`.
 */
void weir_packing_tend(weir_packing_t *packing, weir_rows_t *rows, pthread_mutex_t *lock);

#endif
