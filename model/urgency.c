#include "model/urgency.h"

#include <math.h>

/* What readers may lose to loading tables before the first early decision. */
static const double PATIENCE_NS = 50e6;

/* Until tables of this many budgets have been loaded, the loads may be those of any cold start, and
 * the miss curve cannot tell one capacity from another. */
static const double TELLING_BUDGETS = 2;

/* A table that was refused reports no size. This many count as a budget. */
static const double REFUSALS_PER_BUDGET = 16;

static bool reloads_tables(const weir_window_t *window, uint64_t budget_bytes, double patience_ns) {
  const weir_flow_t *flow = &window->flows[WEIR_META];
  const double budgets = (double)flow->added_bytes / (double)budget_bytes +
                         (double)flow->add_failures / REFUSALS_PER_BUDGET;
  const uint64_t lost_ns = window->traffic[WEIR_META][WEIR_FROM_GET].loads.timed_ns +
                           window->traffic[WEIR_META][WEIR_FROM_SCAN].loads.timed_ns;
  return budgets >= TELLING_BUDGETS && (double)lost_ns >= patience_ns;
}

bool weir_urgency_ends_window(weir_urgency_t *urgency, const weir_window_t *window,
                              uint64_t budget_bytes) {
  const bool ends =
      reloads_tables(window, budget_bytes, ldexp(PATIENCE_NS, (int)urgency->early_windows));
  if (ends) urgency->early_windows++;
  return ends;
}

void weir_urgency_note_window(weir_urgency_t *urgency, const weir_window_t *window,
                              uint64_t budget_bytes) {
  if (!reloads_tables(window, budget_bytes, PATIENCE_NS)) urgency->early_windows = 0;
}
