/* What the LevelDB headers that Weir was compiled with say about its layout. */
#ifndef WEIR_GLUE_HEADERS_H
#define WEIR_GLUE_HEADERS_H

#include <stdbool.h>
#include <stddef.h>

#include "leveldb_glue/adapter/linkage/symbols.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct weir_headers {
  int major_version, minor_version;
  bool new_string; /* std::string has the ABI of C++11. */
  bool value_sink;
  size_t vtable_slots[WEIR_VTABLE_COUNT];
  size_t options_bytes;
  size_t comparator_at, env_at, block_cache_at, filter_policy_at; /* Offsets in Options. */
} weir_headers_t;

/* Calls nothing in LevelDB or the C++ library. */
weir_headers_t weir_describe_headers(void);

#ifdef __cplusplus
}
#endif

#endif
