#include "model/curves/miniature.h"

#include <stdlib.h>
#include <string.h>

#include "model/curves/miniature_nodes.h"
#include "model/curves/miniature_rows.h"

/* These mirror partition/, and a test holds the two to the same miss ratios. */
enum { PROBATION_DIVISOR = 10, PRIORITY_ADMISSIONS = 4096, PRIORITY_ROUNDS = 16 };

size_t weir_miniature_footprint(uint32_t max_entries) {
  return sizeof(weir_miniature_t) + ((size_t)max_entries + 1) * sizeof(node_t) +
         bucket_count(max_entries) * sizeof(uint16_t) + ghost_slots_for(max_entries);
}

weir_miniature_t *weir_miniature_create(const weir_miniature_policy_t *policy,
                                        uint32_t max_entries) {
  weir_miniature_t *cache = malloc(weir_miniature_footprint(max_entries));
  if (cache == NULL) return NULL;
  cache->policy = *policy;
  if (policy->lru && policy->admission == WEIR_ADMIT_ADAPTIVE) {
    cache->policy.admission = WEIR_ADMIT_SECOND_MISS;
  }
  cache->load.max_entries = max_entries;
  cache->nodes[0] = (node_t){0};
  cache->buckets = (uint16_t *)(void *)(cache->nodes + max_entries + 1);
  cache->ghost = (uint8_t *)(cache->buckets + bucket_count(max_entries));
  weir_miniature_reset(cache, 0);
  return cache;
}

void weir_miniature_reset(weir_miniature_t *cache, uint64_t capacity_bytes) {
  const uint32_t max_entries = cache->load.max_entries;
  cache->load =
      (weir_miniature_load_t){.capacity_bytes = capacity_bytes, .max_entries = max_entries};
  memset(cache->queues, 0, sizeof cache->queues);
  memset(cache->buckets, 0, bucket_count(max_entries) * sizeof(uint16_t));
  memset(cache->ghost, 0, ghost_slots_for(max_entries));
  cache->ghost_slots = 1;
  cache->admissions = 0;
  for (uint32_t i = 1; i <= max_entries; i++)
    cache->nodes[i] = (node_t){.chain = (uint16_t)(i - 1)};
  cache->free_nodes = cache->lowest_node = (uint16_t)max_entries;
  cache->hand = cache->cooling_hand = 0;
  cache->unproven_bytes = 0;
  cache->probation = WEIR_PROBATION_START;
}

weir_miniature_load_t weir_miniature_load(const weir_miniature_t *cache) {
  return cache->load;
}

void weir_miniature_expect(const weir_miniature_t *cache, uint32_t id) {
  const uint16_t first = cache->buckets[scale(id, bucket_count(cache->load.max_entries))];
  __builtin_prefetch(&cache->nodes[cache->nodes[first].chain]);
}

void weir_miniature_erase(weir_miniature_t *cache, uint32_t id) {
  erase_node(cache, id);
}

static uint8_t print_of(uint32_t id) {
  return (uint8_t)((id >> 4 & 0xff) % UINT8_MAX + 1);
}

static uint64_t protected_bytes(const weir_miniature_t *cache) {
  const uint64_t most = (uint64_t)(cache->policy.high_share * (double)cache->load.capacity_bytes);
  return cache->queues[HIGH].bytes < most ? cache->queues[HIGH].bytes : most;
}

static uint16_t next_victim(const weir_miniature_t *cache) {
  const queue_t *queues = cache->queues;
  if (queues[HIGH].bytes > protected_bytes(cache)) return queues[HIGH].oldest;
  const bool probation_first =
      queues[PROBATION].bytes > cache->load.capacity_bytes / PROBATION_DIVISOR;
  uint16_t at = queues[probation_first ? PROBATION : NORMAL].oldest;
  if (at == 0) at = queues[probation_first ? NORMAL : PROBATION].oldest;
  return at != 0 ? at : queues[HIGH].oldest;
}

static void make_room(weir_miniature_t *cache, uint32_t bytes) {
  while (cache->load.entries > 0 && !fits(cache, bytes)) {
    const uint16_t at = next_victim(cache);
    node_t *node = &cache->nodes[at];
    if (node->heat > 0 && !cache->policy.lru) {
      node->heat--;
      requeue(cache, at);
      continue;
    }
    if (node->queue == PROBATION) *print_at(cache, node->id) = print_of(node->id);
    weir_miniature_erase(cache, node->id);
  }
}

static bool follows_rows(const weir_miniature_t *cache) {
  return cache->policy.admission == WEIR_ADMIT_ADAPTIVE;
}

void weir_miniature_resize(weir_miniature_t *cache, uint64_t capacity_bytes) {
  cache->load.capacity_bytes = capacity_bytes;
  if (cache->load.bytes <= capacity_bytes) return;
  if (follows_rows(cache)) {
    weir_miniature_rows_make_room(cache, 0);
  } else {
    make_room(cache, 0);
  }
}

static void age_high_entries(weir_miniature_t *cache) {
  if (++cache->admissions < PRIORITY_ADMISSIONS + PRIORITY_ROUNDS * cache->load.entries) return;
  cache->admissions = 0;
  for (uint16_t at = cache->queues[HIGH].oldest, next; at != 0; at = next) {
    node_t *node = &cache->nodes[at];
    next = node->newer;
    if (node->heat > 0) {
      node->heat--;
    } else {
      weir_miniature_erase(cache, node->id);
    }
  }
}

typedef enum entrance { ASKING, UNASKED, WRITTEN } entrance_t;

static void admit(weir_miniature_t *cache, uint32_t id, uint32_t bytes, bool high,
                  entrance_t entrance) {
  cache->load.has_been_full |= !fits(cache, bytes);
  if (bytes == 0 || bytes + (high ? 0 : protected_bytes(cache)) > cache->load.capacity_bytes) {
    return;
  }
  if (follows_rows(cache)) {
    weir_miniature_rows_add(cache, id, bytes,
                            entrance == ASKING    ? weir_miniature_rows_judge(cache, id, bytes)
                            : entrance == WRITTEN ? WEIR_RULING_NEW
                                                  : WEIR_RULING_PROVEN);
    return;
  }
  const weir_admission_t admission = entrance == ASKING ? cache->policy.admission : WEIR_ADMIT_ALL;
  if (admission == WEIR_ADMIT_SECOND_MISS && !fits(cache, bytes) &&
      !probation_second_miss(print_at(cache, id), print_bits(id))) {
    return;
  }
  make_room(cache, bytes);
  const bool unproven = admission == WEIR_ADMIT_PROBATION && *print_at(cache, id) != print_of(id);
  (void)add_node(cache, id, bytes, high ? HIGH : unproven ? PROBATION : NORMAL);
}

void weir_miniature_put(weir_miniature_t *cache, uint32_t id, uint32_t bytes) {
  weir_miniature_erase(cache, id);
  admit(cache, id, bytes, false, UNASKED);
}

void weir_miniature_write(weir_miniature_t *cache, uint32_t id, uint32_t bytes) {
  if (*link_to(cache, id) == 0) admit(cache, id, bytes, false, WRITTEN);
}

bool weir_miniature_access(weir_miniature_t *cache, uint32_t id, uint32_t bytes, bool high) {
  const uint16_t at = *link_to(cache, id);
  if (at == 0) {
    age_high_entries(cache);
    admit(cache, id, bytes, high, ASKING);
    return false;
  }
  node_t *node = &cache->nodes[at];
  if (bytes != 0 && (bytes != node->bytes || high != (node->queue == HIGH))) {
    /* A rewritten row, or a table that changed level: it stays cached, as what it is now. */
    weir_miniature_erase(cache, id);
    admit(cache, id, bytes, high, UNASKED);
    return true;
  }
  count_seen(cache, node, -1);
  if (node->heat < MAX_HEAT) node->heat++;
  count_seen(cache, node, 1);
  if (cache->policy.lru) requeue(cache, at);
  return true;
}
