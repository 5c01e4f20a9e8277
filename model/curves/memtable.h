/* Which sampled keys have been written since the last flush.
 *
 * LevelDB answers a get of such a key from its memtable, so a hit on its row saves little. A key
 * may be forgotten early, and then counts as one in a table. */
#ifndef WEIR_MODEL_MEMTABLE_H
#define WEIR_MODEL_MEMTABLE_H

#include <stdbool.h>
#include <stdint.h>

enum { WEIR_MEMTABLE_PLACES = 2048 };

/* All zeros is empty. */
typedef struct weir_memtable {
  uint16_t prints[WEIR_MEMTABLE_PLACES];
} weir_memtable_t;

static inline uint16_t weir_memtable_print(uint32_t id) {
  return (uint16_t)(id >> 16 | 1);
}

static inline void weir_memtable_add(weir_memtable_t *memtable, uint32_t id) {
  memtable->prints[id % WEIR_MEMTABLE_PLACES] = weir_memtable_print(id);
}

static inline bool weir_memtable_has(const weir_memtable_t *memtable, uint32_t id) {
  return memtable->prints[id % WEIR_MEMTABLE_PLACES] == weir_memtable_print(id);
}

#endif
