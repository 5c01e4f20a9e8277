/* Running a trace through caches. */
#ifndef WEIR_TUNING_SIM_SIMULATION_H
#define WEIR_TUNING_SIM_SIMULATION_H

#include "tuning/sim/run.h"

/* On `threads` threads, or on every core if 0. Dies if a run does not suit the trace. */
void runs_simulate(runs_t *runs, size_t threads);

#endif
