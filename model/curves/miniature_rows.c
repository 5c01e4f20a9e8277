#include "model/curves/miniature_rows.h"

static node_t *step(weir_miniature_t *cache, uint16_t *hand) {
  *hand = (uint16_t)(*hand > cache->lowest_node ? *hand - 1U : cache->load.max_entries);
  return &cache->nodes[*hand];
}

static bool proven_fit(const weir_miniature_t *cache, uint32_t more_bytes, uint64_t of_bytes) {
  return cache->load.bytes - cache->unproven_bytes + more_bytes <=
         probation_proven_limit(&cache->probation, of_bytes);
}

static void set_heat(weir_miniature_t *cache, node_t *node, int heat) {
  count_seen(cache, node, -1);
  node->heat = (uint8_t)heat;
  count_seen(cache, node, 1);
}

static void cool(weir_miniature_t *cache) {
  node_t *node = step(cache, &cache->cooling_hand);
  while (node->bytes == 0) node = step(cache, &cache->cooling_hand);
  if (node->standing != WEIR_PROVEN) return;
  if (node->heat > 0) {
    set_heat(cache, node, node->heat - 1);
  } else {
    node->standing = WEIR_DEMOTED;
    cache->unproven_bytes += node->bytes;
  }
}

static void evict_step(weir_miniature_t *cache) {
  const weir_miniature_load_t *load = &cache->load;
  const uint64_t held = load->bytes < load->capacity_bytes ? load->bytes : load->capacity_bytes;
  while (!proven_fit(cache, 0, held)) cool(cache);
  node_t *node = step(cache, &cache->hand);
  while (node->standing == WEIR_PROVEN) node = step(cache, &cache->hand);
  if (node->heat == 0) {
    probation_write(&cache->probation, print_at(cache, node->id),
                    probation_print(print_bits(node->id), node->standing));
    erase_node(cache, node->id);
    return;
  }
  probation_passed(&cache->probation, node->standing, load->entries);
  set_heat(cache, node, 0);
  node->standing = WEIR_PROVEN;
  cache->unproven_bytes -= node->bytes;
}

void weir_miniature_rows_make_room(weir_miniature_t *cache, uint32_t bytes) {
  while (cache->load.entries > 0 && !fits(cache, bytes)) evict_step(cache);
}

weir_ruling_t weir_miniature_rows_judge(weir_miniature_t *cache, uint32_t id, uint32_t bytes) {
  if (!fits(cache, bytes)) {
    return probation_judge(&cache->probation, print_at(cache, id), print_bits(id),
                           cache->load.entries);
  }
  return proven_fit(cache, bytes, cache->load.capacity_bytes) ? WEIR_RULING_PROVEN
                                                              : WEIR_RULING_NEW;
}

void weir_miniature_rows_add(weir_miniature_t *cache, uint32_t id, uint32_t bytes,
                             weir_ruling_t ruling) {
  if (ruling == WEIR_RULING_REFUSED) return;
  if (ruling == WEIR_RULING_RETURNED || ruling == WEIR_RULING_MISSED) {
    const uint64_t held = cache->load.bytes;
    for (int i = 0; i < WEIR_COOLING_TRIES && !proven_fit(cache, bytes, held); i++) cool(cache);
    if (!proven_fit(cache, bytes, held)) ruling = WEIR_RULING_NEW;
  }
  weir_miniature_rows_make_room(cache, bytes);
  node_t *node = add_node(cache, id, bytes, NORMAL);
  if (ruling == WEIR_RULING_MISSED) set_heat(cache, node, WEIR_MISSED_HEAT);
  if (ruling == WEIR_RULING_NEW) {
    node->standing = WEIR_NEW;
    cache->unproven_bytes += bytes;
  }
}
