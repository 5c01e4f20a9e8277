/* LRU at every size in one pass. */
#ifndef WEIR_TUNING_SIM_LRU_CURVE_H
#define WEIR_TUNING_SIM_LRU_CURVE_H

#include "tuning/sim/run.h"

/* Simulates all the runs that are BY_STACK. */
void simulate_by_stack(runs_t *runs);

#endif
