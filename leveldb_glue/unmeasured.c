#include "leveldb_glue/unmeasured.h"

#include "leveldb_glue/operation.h"

void weir_run_unmeasured(weir_db_t *db, bool is_get, void (*work)(void *), void *argument) {
  weir_operation_t operation = {.db = db, .is_get = is_get};
  WEIR_ENDS_WITH_SCOPE weir_operation_t *const begun = weir_operation_begin(&operation);
  work(argument);
}

static WEIR_ON_THIS_THREAD void put_back(const weir_operation_t *operation) {
  weir_operation = *operation;
}

void weir_call_program(void (*call)(void *), void *argument) {
  __attribute__((cleanup(put_back), unused)) const weir_operation_t set_aside = weir_operation;
  weir_operation.db = NULL;
  call(argument);
}
