/* How an open reaches the hooks, and what is said when it does not. */
#ifndef WEIR_GLUE_PENDING_OPEN_H
#define WEIR_GLUE_PENDING_OPEN_H

#include "leveldb_glue/types.h"

#ifdef __cplusplus
extern "C" {
#endif

/* An open in progress on this thread, which the hooks are to take over. */
typedef struct weir_opening {
  weir_t *weir;
  bool intercepted;
  weir_status_t status; /* Of Weir's own part in it. */
  char *message;
} weir_opening_t;

/* Leaves `opening`, or none if it is NULL, for this thread's next call of DB::Open. */
void weir_set_opening(weir_opening_t *opening);

/* Returns the thread's pending open and clears it. NULL if there is none. */
weir_opening_t *weir_take_opening(void);
bool weir_has_opening(void);

/* Says on stderr that `name` is not under Weir, and why. */
void weir_report_inactive(const char *name, const char *cause);

/* Fails an open in which LevelDB's call of `function` did not reach Weir. */
weir_status_t weir_hook_missed(const char *function, char **message);

#ifdef __cplusplus
}
#endif

#endif
