/* The public calls that need LevelDB. An open goes through leveldb_open(), so that the handle is
 * LevelDB's own, and the hooks take it over from inside. */
#include <stdlib.h>

#include "controller/controller.h"
#include "controller/text/message.h"
#include "leveldb_glue/adapter/hooks.h"
#include "leveldb_glue/adapter/linkage/library.h"
#include "leveldb_glue/adapter/linkage/objects.h"
#include "leveldb_glue/adapter/pending_open.h"
#include "leveldb_glue/tables/block_cache.h"
#include "leveldb_glue/tables/table_cache.h"

/* Node's addons leave LevelDB's C API out. Nothing there can call weir_open(). */
#pragma weak leveldb_close
#pragma weak leveldb_free

weir_status_t weir_create(const char *options, weir_t **weir, char **message) {
  static const weir_disposers_t disposers = {
      {[WEIR_META] = weir_dispose_table, [WEIR_BLOCK] = weir_dispose_block}};
  /* Threads that have used Weir call into it as they end, so a plugin that holds it must stay. */
  weir_object_pin(&disposers);
  return weir_controller_create(options, &disposers, weir, message);
}

weir_status_t weir_open(weir_t *weir, const leveldb_options_t *options, const char *name,
                        leveldb_t **db, char **message) {
  if (db != NULL) *db = NULL;
  if (weir == NULL || options == NULL || name == NULL || db == NULL) {
    return weir_fail(message, WEIR_INVALID, "weir_open: only `message` may be NULL");
  }
  weir_adapter_link_hooks();
  weir_opening_t opening = {.weir = weir, .status = WEIR_OK};
  char *error = NULL;
  leveldb_t *opened = NULL;
  /* Checked here too, since a LevelDB with another layout may never reach the hooks. */
  const weir_call_t call = {__builtin_return_address(0), options};
  weir_defaults_t defaults;
  opening.status = weir_library_accept(&call, &defaults, &opening.message);
  if (opening.status == WEIR_OK) {
    weir_set_opening(&opening);
    opened = leveldb_open(options, name, &error);
    weir_set_opening(NULL);
  }

  weir_status_t status = WEIR_OK;
  if (opening.status != WEIR_OK) {
    status = weir_fail(message, opening.status, "%s",
                       opening.message != NULL ? opening.message : "out of memory");
  } else if (opened == NULL) {
    status = weir_fail(message, WEIR_LEVELDB, "%s", error != NULL ? error : "out of memory");
  } else if (!opening.intercepted) {
    leveldb_close(opened);
    status = weir_hook_missed("DB::Open", message);
  } else {
    *db = opened;
  }
  /* Said aloud too, since a program may well fall back to a plain open without a word. */
  if (status == WEIR_HOOKS) {
    if (opening.message == NULL) (void)weir_hook_missed("DB::Open", &opening.message);
    weir_report_inactive(name, opening.message);
  }
  free(opening.message);
  if (error != NULL) leveldb_free(error);
  return status;
}
