/* The types that the C++ adapter and the C behind it share.
 *
 * A header that both languages read includes no *_state.h, since those hold C's atomics. */
#ifndef WEIR_GLUE_TYPES_H
#define WEIR_GLUE_TYPES_H

#include <stdbool.h>
#include <stdint.h>

#include "weir.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct weir_db weir_db_t;
typedef struct weir_table weir_table_t;
typedef struct weir_entry weir_entry_t;
typedef struct weir_key_code weir_key_code_t;

typedef struct weir_bytes {
  const char *data;
  size_t size;
} weir_bytes_t;

typedef enum weir_found { WEIR_FOUND, WEIR_NOT_FOUND, WEIR_FAILED } weir_found_t;

/* A leveldb::Cache deleter, with its type hidden from C. */
typedef void (*weir_deleter_t)(void);

#define WEIR_NO_SNAPSHOT UINT64_MAX

typedef struct weir_read {
  weir_bytes_t key;
  uint64_t snapshot_tick; /* From weir_db_snapshot_tick(), or WEIR_NO_SNAPSHOT. */
  bool fill_cache, verify_checksums;
} weir_read_t;

/* What LevelDB gave to Env::Schedule. */
typedef struct weir_job {
  void (*work)(void *argument);
  void *argument;
  void (*resume)(struct weir_job *job); /* Schedules it again. */
  bool demanded;                        /* Scheduled by a call that waits for it. */
} weir_job_t;

#ifdef __cplusplus
}
#endif

#endif
