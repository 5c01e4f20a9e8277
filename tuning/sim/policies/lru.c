/* LRU is FIFO in which a hit makes the object the newest. */
#include "tuning/sim/policies.h"

const policy_t LRU_POLICY = {"lru", .hit = push_newest, .insert = push_newest,
                             .evict = evict_oldest};
