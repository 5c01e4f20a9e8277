/* A miniature's entries, their index and queues, and its ghost. Private to miniature*.c. */
#ifndef WEIR_MODEL_MINIATURE_NODES_H
#define WEIR_MODEL_MINIATURE_NODES_H

#include "model/curves/miniature_types.h"
#include "partition/rows/probation.h"

/* Mirrors partition/, and a test holds the two to the same miss ratios. */
enum { MAX_HEAT = 3 };

typedef enum queue_name { PROBATION, NORMAL, HIGH, QUEUES } queue_name_t;

/* Links are indexes into `nodes`; node 0 stands for none. */
typedef struct node {
  uint32_t id, bytes; /* A free node has no bytes. */
  uint16_t older, newer, chain;
  uint8_t heat;
  unsigned queue : 2, standing : 2;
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

  /* For rows. The hands go down from the last node to the lowest that was ever used. */
  uint16_t hand, cooling_hand, lowest_node;
  uint64_t unproven_bytes;
  weir_probation_t probation;

  uint16_t *buckets;
  uint8_t *ghost;
  node_t nodes[];
};

static inline uint32_t bucket_count(uint32_t max_entries) {
  return max_entries / 2 + 1;
}

static inline uint32_t ghost_slots_for(uint32_t entries) {
  return entries + entries / 2 + 1;
}

static inline uint32_t scale(uint32_t id, uint32_t count) {
  return (uint32_t)(((uint64_t)id * count) >> 32);
}

static inline uint16_t *link_to(weir_miniature_t *cache, uint32_t id) {
  uint16_t *link = &cache->buckets[scale(id, bucket_count(cache->load.max_entries))];
  while (*link != 0 && cache->nodes[*link].id != id) link = &cache->nodes[*link].chain;
  return link;
}

static inline void enqueue(weir_miniature_t *cache, uint16_t at, queue_name_t name) {
  node_t *node = &cache->nodes[at];
  queue_t *queue = &cache->queues[name];
  node->queue = name & 3U;
  node->older = queue->newest;
  node->newer = 0;
  *(queue->newest != 0 ? &cache->nodes[queue->newest].newer : &queue->oldest) = at;
  queue->newest = at;
  queue->bytes += node->bytes;
}

static inline void dequeue(weir_miniature_t *cache, uint16_t at) {
  const node_t *node = &cache->nodes[at];
  queue_t *queue = &cache->queues[node->queue];
  *(node->older != 0 ? &cache->nodes[node->older].newer : &queue->oldest) = node->newer;
  *(node->newer != 0 ? &cache->nodes[node->newer].older : &queue->newest) = node->older;
  queue->bytes -= node->bytes;
}

static inline void requeue(weir_miniature_t *cache, uint16_t at) {
  dequeue(cache, at);
  enqueue(cache, at, cache->nodes[at].queue == HIGH ? HIGH : NORMAL);
}

static inline void count_seen(weir_miniature_t *cache, const node_t *node, int change) {
  if (node->heat < MAX_HEAT) cache->load.seen[node->heat] += (uint32_t)change;
}

static inline bool fits(const weir_miniature_t *cache, uint32_t bytes) {
  return cache->load.bytes + bytes <= cache->load.capacity_bytes && cache->free_nodes != 0;
}

/* Requires that it fits. */
static inline node_t *add_node(weir_miniature_t *cache, uint32_t id, uint32_t bytes,
                               queue_name_t queue) {
  const uint16_t at = cache->free_nodes;
  cache->free_nodes = cache->nodes[at].chain;
  if (at < cache->lowest_node) cache->lowest_node = at;
  *link_to(cache, id) = at;
  cache->nodes[at] = (node_t){.id = id, .bytes = bytes, .standing = WEIR_PROVEN};
  enqueue(cache, at, queue);
  cache->load.bytes += bytes;
  cache->load.entries++;
  cache->load.seen[0]++;
  return &cache->nodes[at];
}

static inline void erase_node(weir_miniature_t *cache, uint32_t id) {
  uint16_t *link = link_to(cache, id);
  const uint16_t at = *link;
  if (at == 0) return;
  node_t *node = &cache->nodes[at];
  count_seen(cache, node, -1);
  dequeue(cache, at);
  *link = node->chain;
  cache->load.bytes -= node->bytes;
  cache->load.entries--;
  if (node->standing != WEIR_PROVEN) cache->unproven_bytes -= node->bytes;
  *node = (node_t){.chain = cache->free_nodes};
  cache->free_nodes = at;
}

static inline uint8_t *print_at(weir_miniature_t *cache, uint32_t id) {
  const uint32_t fitting = ghost_slots_for(cache->load.entries);
  if (cache->ghost_slots < fitting - fitting / 4 || cache->ghost_slots > fitting + fitting / 4) {
    cache->ghost_slots = fitting;
  }
  return &cache->ghost[scale(id, cache->ghost_slots)];
}

/* An id's high bits choose its place in the ghost, and its lowest whether it is sampled. */
static inline uint32_t print_bits(uint32_t id) {
  return id >> 4 & 0xfff;
}

#endif
