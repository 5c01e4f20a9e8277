// Opening for a program that uses Weir without knowing it.
#ifndef WEIR_GLUE_AUTOMATIC_OPEN_H
#define WEIR_GLUE_AUTOMATIC_OPEN_H

#include "leveldb_glue/adapter/adapter_types.h"

namespace weir_adapter {

// Opens a database under the process's own budget. Only the preload and relink builds define it.
__attribute__((weak)) leveldb::Status OpenAutomatically(OpenFunction open, const weir_call_t &call,
                                                        const leveldb::Options &options,
                                                        const std::string &name,
                                                        leveldb::DB **result);

}  // namespace weir_adapter

#endif
