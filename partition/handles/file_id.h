/* A table among those of all databases: | owner: 16 | file number: 48 |. Traces store these. */
#ifndef WEIR_PARTITION_FILE_ID_H
#define WEIR_PARTITION_FILE_ID_H

#include <stdint.h>

enum { WEIR_FILE_NUMBER_BITS = 48 };

static inline uint64_t weir_file_id(uint16_t owner, uint64_t file_number) {
  return (uint64_t)owner << WEIR_FILE_NUMBER_BITS | file_number;
}

static inline uint64_t weir_file_number(uint64_t file_id) {
  return file_id & ((UINT64_C(1) << WEIR_FILE_NUMBER_BITS) - 1);
}

static inline uint16_t weir_file_owner(uint64_t file_id) {
  return (uint16_t)(file_id >> WEIR_FILE_NUMBER_BITS);
}

#endif
