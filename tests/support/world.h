/* The model in a closed loop, with a made-up database and clock, so that a run always repeats.
 *
 * The caches are the real ones, but hold empty entries, so a gigabyte takes little time or memory.
 * Prices vary from window to window, and a cache that grows pays for its page faults. */
#ifndef WEIR_TESTS_WORLD_H
#define WEIR_TESTS_WORLD_H

#include "model/model.h"
#include "tests/support/world_workload.h"

typedef struct world_data {
  uint64_t rows, rows_per_block, tables;
  uint32_t row_bytes, block_bytes, compressed_bytes, index_bytes, filter_bytes; /* As charged. */
  double packed_share;
} world_data_t;

/* Like the data sets of the benchmarks. */
extern const world_data_t WORLD_DOCS, WORLD_REFERENCE;

typedef struct world_result {
  double cost_ns; /* Per operation, at the usual prices and without page faults. */
  int moves;
  int reversals; /* Caches that grow after shrinking, and moves that undo the one before. */
  weir_split_t split;
} world_result_t;

typedef struct world world_t;

/* Under io=direct a block is read from a device, and otherwise it is mapped. */
world_t *world_create(const world_data_t *data, const char *options, uint64_t seed);
void world_destroy(world_t *world);

world_result_t world_run(world_t *world, world_workload_t workload, uint64_t operations);

#endif
