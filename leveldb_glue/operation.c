#include "leveldb_glue/operation.h"

WEIR_THREAD_LOCAL weir_operation_t weir_operation;

WEIR_ON_THIS_THREAD void weir_operation_end(weir_operation_t *const *begun) {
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
