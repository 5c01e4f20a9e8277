/* The one budget of a program that uses Weir without knowing it. */
#ifndef WEIR_GLUE_AUTOMATIC_BUDGET_H
#define WEIR_GLUE_AUTOMATIC_BUDGET_H

#include "weir.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The budget that WEIR_OPTIONS describes, created at the first call. */
weir_status_t weir_process_budget(weir_t **weir, char **message);

#ifdef __cplusplus
}
#endif

#endif
