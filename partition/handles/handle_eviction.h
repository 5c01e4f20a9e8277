/* Choosing a handle cache's victims. */
#ifndef WEIR_PARTITION_HANDLE_EVICTION_H
#define WEIR_PARTITION_HANDLE_EVICTION_H

#include "partition/handles/handle_types.h"

/* Requires no lock. Evicts entries up to `rank` until `bytes` more would fit,
 * and says whether they do. */
bool weir_handles_make_room(weir_handles_t *cache, uint64_t bytes, weir_rank_t rank);

/* Evicts an old, unpinned entry that `matches`. False if there is none. */
bool weir_handles_evict_match(weir_handles_t *cache,
                              bool (*matches)(void *context, const weir_entry_t *entry),
                              void *context);

#endif
