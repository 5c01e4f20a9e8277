#include "model/curves/miniature.h"

#include <stdlib.h>
#include <string.h>

/* These mirror partition/, and a test holds the two to the same miss ratios. */
enum { MAX_HEAT = 3, PROBATION_DIVISOR = 10, PRIORITY_ADMISSIONS = 4096, PRIORITY_ROUNDS = 16 };

typedef enum queue_name { PROBATION, NORMAL, HIGH, QUEUES } queue_name_t;

/* Links are indexes into `nodes`; node 0 stands for none. */
typedef struct node {
  uint32_t id, bytes;
  uint16_t older, newer, chain;
  uint8_t heat, queue;
} node_t;

typedef struct queue {
  uint64_t bytes;
  uint16_t oldest, newest;
} queue_t;

struct weir_miniature {
  weir_miniature_policy_t policy;
  weir_miniature_load_t load;
  queue_t queues[QUEUES];
  uint32_t ghost_slots; /* Follows the entry count, as the real ghosts do. */
  uint32_t admissions;  /* Since entries with priority last aged. */
  uint16_t free_nodes;
  uint16_t *buckets;
  uint8_t *ghost;
  node_t nodes[];
};

static uint32_t bucket_count(uint32_t max_entries) {
  return max_entries / 2 + 1;
}

static uint32_t ghost_slots_for(uint32_t entries) {
  return entries + entries / 2 + 1;
}

size_t weir_miniature_footprint(uint32_t max_entries) {
  return sizeof(weir_miniature_t) + ((size_t)max_entries + 1) * sizeof(node_t) +
         bucket_count(max_entries) * sizeof(uint16_t) + ghost_slots_for(max_entries);
}

weir_miniature_t *weir_miniature_create(const weir_miniature_policy_t *policy,
                                        uint32_t max_entries) {
  weir_miniature_t *cache = malloc(weir_miniature_footprint(max_entries));
  if (cache == NULL) return NULL;
  cache->policy = *policy;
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
  for (uint32_t i = 1; i <= max_entries; i++) cache->nodes[i].chain = (uint16_t)(i - 1);
  cache->free_nodes = (uint16_t)max_entries;
}

weir_miniature_load_t weir_miniature_load(const weir_miniature_t *cache) {
  return cache->load;
}

static uint32_t scale(uint32_t id, uint32_t count) {
  return (uint32_t)(((uint64_t)id * count) >> 32);
}

static uint16_t *link_to(weir_miniature_t *cache, uint32_t id) {
  uint16_t *link = &cache->buckets[scale(id, bucket_count(cache->load.max_entries))];
  while (*link != 0 && cache->nodes[*link].id != id) link = &cache->nodes[*link].chain;
  return link;
}

void weir_miniature_expect(const weir_miniature_t *cache, uint32_t id) {
  const uint16_t first = cache->buckets[scale(id, bucket_count(cache->load.max_entries))];
  __builtin_prefetch(&cache->nodes[cache->nodes[first].chain]);
}

static void enqueue(weir_miniature_t *cache, uint16_t at, queue_name_t name) {
  node_t *node = &cache->nodes[at];
  queue_t *queue = &cache->queues[name];
  node->queue = (uint8_t)name;
  node->older = queue->newest;
  node->newer = 0;
  *(queue->newest != 0 ? &cache->nodes[queue->newest].newer : &queue->oldest) = at;
  queue->newest = at;
  queue->bytes += node->bytes;
}

static void dequeue(weir_miniature_t *cache, uint16_t at) {
  const node_t *node = &cache->nodes[at];
  queue_t *queue = &cache->queues[node->queue];
  *(node->older != 0 ? &cache->nodes[node->older].newer : &queue->oldest) = node->newer;
  *(node->newer != 0 ? &cache->nodes[node->newer].older : &queue->newest) = node->older;
  queue->bytes -= node->bytes;
}

static void requeue(weir_miniature_t *cache, uint16_t at) {
  dequeue(cache, at);
  enqueue(cache, at, cache->nodes[at].queue == HIGH ? HIGH : NORMAL);
}

static void count_seen(weir_miniature_t *cache, const node_t *node, int change) {
  if (node->heat < MAX_HEAT) cache->load.seen[node->heat] += (uint32_t)change;
}

void weir_miniature_erase(weir_miniature_t *cache, uint32_t id) {
  uint16_t *link = link_to(cache, id);
  const uint16_t at = *link;
  if (at == 0) return;
  count_seen(cache, &cache->nodes[at], -1);
  dequeue(cache, at);
  *link = cache->nodes[at].chain;
  cache->nodes[at].chain = cache->free_nodes;
  cache->free_nodes = at;
  cache->load.bytes -= cache->nodes[at].bytes;
  cache->load.entries--;
}

static uint8_t *print_at(weir_miniature_t *cache, uint32_t id) {
  const uint32_t fitting = ghost_slots_for(cache->load.entries);
  if (cache->ghost_slots < fitting - fitting / 4 || cache->ghost_slots > fitting + fitting / 4) {
    cache->ghost_slots = fitting;
  }
  return &cache->ghost[scale(id, cache->ghost_slots)];
}

static uint8_t print_of(uint32_t id) {
  return (uint8_t)((id >> 4 & 0xff) % UINT8_MAX + 1);
}

static bool fits(const weir_miniature_t *cache, uint32_t bytes) {
  return cache->load.bytes + bytes <= cache->load.capacity_bytes && cache->free_nodes != 0;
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

void weir_miniature_resize(weir_miniature_t *cache, uint64_t capacity_bytes) {
  cache->load.capacity_bytes = capacity_bytes;
  if (cache->load.bytes > capacity_bytes) make_room(cache, 0);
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

static void admit(weir_miniature_t *cache, uint32_t id, uint32_t bytes, bool high) {
  cache->load.has_been_full |= !fits(cache, bytes);
  if (bytes == 0 || bytes + (high ? 0 : protected_bytes(cache)) > cache->load.capacity_bytes) {
    return;
  }
  queue_name_t queue = high ? HIGH : NORMAL;
  if (cache->policy.admission == WEIR_ADMIT_SECOND_MISS && !fits(cache, bytes)) {
    uint8_t *print = print_at(cache, id);
    const bool seen = *print == print_of(id);
    *print = seen ? 0 : print_of(id);
    if (!seen) return;
  }
  make_room(cache, bytes);
  if (cache->policy.admission == WEIR_ADMIT_PROBATION && !high &&
      *print_at(cache, id) != print_of(id)) {
    queue = PROBATION;
  }
  const uint16_t at = cache->free_nodes;
  cache->free_nodes = cache->nodes[at].chain;
  *link_to(cache, id) = at;
  cache->nodes[at] = (node_t){.id = id, .bytes = bytes};
  enqueue(cache, at, queue);
  cache->load.bytes += bytes;
  cache->load.entries++;
  cache->load.seen[0]++;
}

void weir_miniature_put(weir_miniature_t *cache, uint32_t id, uint32_t bytes) {
  weir_miniature_erase(cache, id);
  *print_at(cache, id) = print_of(id);
  admit(cache, id, bytes, false);
}

bool weir_miniature_access(weir_miniature_t *cache, uint32_t id, uint32_t bytes, bool high) {
  const uint16_t at = *link_to(cache, id);
  if (at == 0) {
    age_high_entries(cache);
    admit(cache, id, bytes, high);
    return false;
  }
  node_t *node = &cache->nodes[at];
  if (bytes != 0 && (bytes != node->bytes || high != (node->queue == HIGH))) {
    /* A rewritten row, or a table that changed level: it stays cached, as what it is now. */
    weir_miniature_erase(cache, id);
    *print_at(cache, id) = print_of(id);
    admit(cache, id, bytes, high);
    return true;
  }
  count_seen(cache, node, -1);
  if (node->heat < MAX_HEAT) node->heat++;
  count_seen(cache, node, 1);
  if (cache->policy.lru) requeue(cache, at);
  return true;
}
