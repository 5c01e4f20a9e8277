// The Env that Weir puts in front of the program's.
#ifndef WEIR_GLUE_ADAPTER_ENV_H
#define WEIR_GLUE_ADAPTER_ENV_H

#include "leveldb_glue/adapter/adapter_types.h"

namespace weir_adapter {

// Returns nullptr if memory ran out.
leveldb::Env *NewEnv(weir_db_t *db, leveldb::Env *target);

}  // namespace weir_adapter

#endif
