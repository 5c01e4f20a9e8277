/* When a window should end before it is full.
 *
 * Gets of large values, gets that load large tables and gets that come seldom all take seconds to
 * fill a window, although the first few dozen show what is wrong. So a window lasts no longer than
 * the workload had been steady when it opened, within bounds. */
#ifndef WEIR_MODEL_DEADLINE_H
#define WEIR_MODEL_DEADLINE_H

#include "model/window.h"

/* Whether `window`, which has been open for `age_ns`, should be judged now. `steady_ns` is the time
 * since the last move or change of workload. */
bool weir_window_is_overdue(const weir_window_t *window, uint64_t age_ns, uint64_t steady_ns);

#endif
