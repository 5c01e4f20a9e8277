/* Running code that is no part of the thread's measured operation. */
#ifndef WEIR_GLUE_UNMEASURED_H
#define WEIR_GLUE_UNMEASURED_H

#include "leveldb_glue/types.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Runs `work` as LevelDB's or Weir's own, which stays out of the measurements. */
void weir_run_unmeasured(weir_db_t *db, bool is_get, void (*work)(void *), void *argument);

/* Runs the program's own code, which may switch coroutines, with the operation set aside. */
void weir_call_program(void (*call)(void *), void *argument);

#ifdef __cplusplus
}
#endif

#endif
