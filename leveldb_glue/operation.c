#include "leveldb_glue/operation.h"

/* A function that spans a call into LevelDB reaches the thread's note only through functions marked
 * so. Inlined, they would let the compiler reuse the address of the thread that it started on. */
#define ON_THIS_THREAD __attribute__((noinline))

WEIR_THREAD_LOCAL weir_operation_t weir_operation;

ON_THIS_THREAD void weir_operation_end(weir_operation_t *const *begun) {
  weir_operation_t *operation = *begun;
  const bool measured = operation->tally != NULL;
  if (weir_operation.db == operation->db && weir_operation.token == operation->token) {
    *operation = weir_operation;
    weir_operation.db = NULL;
  } else {
    operation->timed = operation->traced = false;
  }
  operation->tally = measured ? weir_meter_tally(operation->db->weir->meter) : NULL;
}

void weir_run_unmeasured(weir_db_t *db, bool is_get, void (*work)(void *), void *argument) {
  weir_operation_t operation = {.db = db, .is_get = is_get};
  WEIR_ENDS_WITH_SCOPE weir_operation_t *const begun = weir_operation_begin(&operation);
  work(argument);
}

static ON_THIS_THREAD void put_back(const weir_operation_t *operation) {
  weir_operation = *operation;
}

void weir_call_program(void (*call)(void *), void *argument) {
  __attribute__((cleanup(put_back), unused)) const weir_operation_t set_aside = weir_operation;
  weir_operation.db = NULL;
  call(argument);
}
