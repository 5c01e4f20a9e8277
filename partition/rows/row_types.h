/* The keys and values of the data cache. */
#ifndef WEIR_PARTITION_ROW_TYPES_H
#define WEIR_PARTITION_ROW_TYPES_H

#include <stddef.h>

#include "partition/hash.h"
#include "partition/policy.h"

typedef struct weir_rows weir_rows_t;

typedef struct weir_row_key {
  const char *data;
  size_t bytes;
  uint64_t hash;
  uint16_t owner; /* Rows of different owners never match. */
} weir_row_key_t;

/* How a value is stored. Callers only ever give and get whole ones. */
typedef enum weir_row_form {
  WEIR_ROW_WHOLE,
  WEIR_ROW_AGED, /* Whole, but due to be packed; see row_packing.h. */
  WEIR_ROW_PACKED,
  WEIR_ROW_HEAD, /* It names the pieces that hold the value; see row_pieces.h. */
  WEIR_ROW_PIECE
} weir_row_form_t;

typedef struct weir_row_value {
  const char *data;
  size_t bytes;
  bool absent;     /* The database has no such key. */
  bool verified;   /* Read with checksums on, or taken from a write. */
  uint32_t origin; /* A note that is kept with the row, also through writes. 0 takes no room. */
  uint32_t stamp;  /* Set by the cache: the key was last written no later. See row_clock.h. */
  weir_row_form_t form;
} weir_row_value_t;

typedef enum weir_row_lookup {
  WEIR_ROW_MISS,
  WEIR_ROW_HIT,
  WEIR_ROW_NEEDS_ROOM /* Cached, but `value->bytes` exceeds the buffer. */
} weir_row_lookup_t;

static inline weir_row_key_t weir_row_key(uint16_t owner, const char *data, size_t bytes) {
  const weir_row_key_t key = {data, bytes, weir_hash_bytes(data, bytes, owner), owner};
  return key;
}

#endif
