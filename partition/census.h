/* One owner's part of a cache. It is counted when asked for, so that no get pays to keep it. */
#ifndef WEIR_PARTITION_CENSUS_H
#define WEIR_PARTITION_CENSUS_H

#include "partition/handles/handle_cache.h"
#include "partition/rows/row_cache.h"

/* Exact if the cache has one owner or few entries. Otherwise from a sample of a few thousand, which
 * is good to about 1% of the cache and bounds the time taken. */
uint64_t weir_census_rows(weir_rows_t *rows, uint16_t owner);
uint64_t weir_census_handles(weir_handles_t *cache, uint16_t owner);

#endif
