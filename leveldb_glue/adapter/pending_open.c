#include "leveldb_glue/adapter/pending_open.h"

#include "controller/meter.h"
#include "controller/text/message.h"

static WEIR_THREAD_LOCAL weir_opening_t *pending_opening;

void weir_set_opening(weir_opening_t *opening) {
  pending_opening = opening;
}

weir_opening_t *weir_take_opening(void) {
  weir_opening_t *opening = pending_opening;
  pending_opening = NULL;
  return opening;
}

bool weir_has_opening(void) {
  return pending_opening != NULL;
}

weir_status_t weir_hook_missed(const char *function, char **message) {
  return weir_fail(
      message, WEIR_HOOKS,
      "LevelDB's call of leveldb::%s did not reach Weir. With libleveldb.so, put -lweir before "
      "-lleveldb. With libleveldb.a, link libweir.a and add " WEIR_WRAP_FLAGS
      ". A libleveldb.so that was linked with -Bsymbolic-functions cannot be hooked: link "
      "libleveldb.a instead, or rebuild it without that flag",
      function);
}

void weir_report_inactive(const char *name, const char *cause) {
  weir_notice("%s: not under Weir: %s", name, cause != NULL ? cause : "the hooks did not take");
}
