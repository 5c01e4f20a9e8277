/* When a window should end before it is full.
 *
 * A get that loads a large table takes a thousand times as long as one that finds it cached. A
 * window of such gets lasts for seconds, although its first few dozen show what is wrong. */
#ifndef WEIR_MODEL_URGENCY_H
#define WEIR_MODEL_URGENCY_H

#include "model/window.h"

/* All zeros to start with. */
typedef struct weir_urgency {
  uint32_t early_windows; /* In this spell of reloading. Each doubles the patience for the next. */
} weir_urgency_t;

/* Whether `window`, which is still open, should be judged now. */
bool weir_urgency_ends_window(weir_urgency_t *urgency, const weir_window_t *window,
                              uint64_t budget_bytes);

/* For every window that has ended, early or not. */
void weir_urgency_note_window(weir_urgency_t *urgency, const weir_window_t *window,
                              uint64_t budget_bytes);

#endif
