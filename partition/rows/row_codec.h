/* Whether the data cache packs its rows, and with what. */
#ifndef WEIR_PARTITION_ROW_CODEC_H
#define WEIR_PARTITION_ROW_CODEC_H

#include "partition/packing/codec.h"
#include "partition/rows/row_types.h"

/* Drops the rows that are packed, and from then on packs with `dictionary`, unless that is NULL or
 * memory ran out. The codec is part of the capacity. Serialize with weir_rows_resize(). */
void weir_rows_pack_with(weir_rows_t *rows, const weir_dictionary_t *dictionary);

/* Stops or resumes packing, if there is a codec. Meanwhile a packed row becomes whole at its next
 * hit. Serialize likewise. */
void weir_rows_set_packs(weir_rows_t *rows, bool packs);

/* Goes on through the rows that were whole when packing began, and packs those of the next `slots`
 * slots of the index. For one thread, at any time. */
void weir_rows_repack(weir_rows_t *rows, uint32_t slots);

bool weir_rows_has_codec(const weir_rows_t *rows);
bool weir_rows_packs(const weir_rows_t *rows);

typedef struct weir_rows_packing {
  uint64_t codec_bytes; /* Whether or not there is one now. */
  double pack_ns, unpack_ns;
} weir_rows_packing_t;

weir_rows_packing_t weir_rows_packing(const weir_rows_t *rows);

/* Sets the times, which fills and hits then correct. */
void weir_rows_expect_times(weir_rows_t *rows, double pack_ns, double unpack_ns);

/* How many threads can unpack at once in a cache of that many shards. */
uint32_t weir_row_lanes_for(uint32_t shards);

#endif
