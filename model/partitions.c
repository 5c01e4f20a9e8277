#include "model/partitions.h"

#define NAMED(p)                                                                            \
  .name = #p, .action = "to_" #p, .share = #p "_share", .from_share = "from_" #p "_share",  \
  .best_share = "best_" #p "_share",                                                        \
  .figures = {#p "_bytes",       #p "_usage_bytes", #p "_pinned_bytes", #p "_entries",      \
              #p "_hits",        #p "_misses",      #p "_adds",         #p "_add_failures", \
              #p "_added_bytes", #p "_hit_bytes"}

static const weir_partition_traits_t TABLE[WEIR_PARTITIONS] = {
    [WEIR_DATA] = {0.0125, 1, 256, true, NAMED(data)},
    [WEIR_META] = {0.0056, 1, 32768, false, NAMED(meta)},
    [WEIR_BLOCK] = {0.0022, 1, 4096, false, NAMED(block)},
    [WEIR_COMPRESSED] = {0.0022, 1.0 / WEIR_BLOCKS_PER_ORIGIN, 2048, true, NAMED(compressed)},
};

const weir_partition_traits_t *weir_traits(weir_partition_t partition) {
  return &TABLE[partition];
}
