#include "partition/rows/row_index.h"

#include <stdlib.h>

#include "partition/memory/region.h"
#include "partition/rows/row_shard.h"

row_slot_t *weir_row_index_find(const row_shard_t *shard, const weir_row_key_t *key) {
  if (shard->row_count == 0) return NULL;
  const uint32_t count = shard->slot_count;
  const uint32_t tag = row_tag(key->hash);
  row_slot_t *slots = row_slots(shard);
  for (uint32_t at = row_home(tag, count);; at = row_next(at, count)) {
    const uint64_t word = slot_load(&slots[at]);
    if (word == 0) return NULL;
    if (slot_tag(word) != tag) continue;
    const row_t *row = row_at(shard, slot_ref(word));
    if (row->owner == key->owner && row->key_bytes == key->bytes &&
        (key->bytes == 0 ||
         memcmp((const char *)row + shard->header_bytes, key->data, key->bytes) == 0)) {
      return &slots[at];
    }
  }
}

row_slot_t *weir_row_index_slot_of(const row_shard_t *shard, uint32_t ref) {
  const uint32_t count = shard->slot_count;
  row_slot_t *slots = row_slots(shard);
  uint32_t at = row_home(row_tag(row_hash(shard, row_at(shard, ref))), count);
  while (slot_ref(slot_load(&slots[at])) != ref) at = row_next(at, count);
  return &slots[at];
}

static void place(row_shard_t *shard, uint64_t word) {
  const uint32_t count = shard->slot_count;
  row_slot_t *slots = row_slots(shard);
  uint32_t at = row_home(slot_tag(word), count);
  while (slot_load(&slots[at]) != 0) at = row_next(at, count);
  slot_store(&slots[at], word);
}

void weir_row_index_add(row_shard_t *shard, uint32_t ref, uint64_t hash, uint32_t heat) {
  place(shard, (uint64_t)ref << 32 | row_tag(hash) << ROW_HEAT_BITS | heat);
  shard->row_count++;
}

/* Later slots of the run shift back into the hole, so the index needs no tombstones. */
void weir_row_index_remove(row_shard_t *shard, row_slot_t *slot) {
  const uint32_t count = shard->slot_count;
  row_slot_t *slots = row_slots(shard);
  uint32_t hole = (uint32_t)(slot - slots);
  for (uint32_t at = row_next(hole, count);; at = row_next(at, count)) {
    const uint64_t word = slot_load(&slots[at]);
    if (word == 0) break;
    const uint32_t home = row_home(slot_tag(word), count);
    const bool home_after_hole = hole < at ? hole < home && home <= at : hole < home || home <= at;
    if (home_after_hole) continue;
    slot_store(&slots[hole], word);
    hole = at;
  }
  slot_store(&slots[hole], 0);
  shard->row_count--;
}

static row_print_t *ghost_of(const row_shard_t *shard) {
  return (row_print_t *)(void *)(row_slots(shard) + shard->slot_count);
}

bool weir_row_index_resize(row_shard_t *shard, uint32_t slot_count) {
  const size_t bytes = (size_t)slot_count * ROW_SLOT_BYTES;
  uint64_t *words = malloc(((size_t)shard->row_count + 1) * sizeof *words);
  if (words == NULL) return false;
  uint32_t saved = 0;
  for (uint32_t at = 0; at < shard->slot_count; at++) {
    words[saved] = slot_load(&row_slots(shard)[at]);
    if (words[saved] != 0) saved++;
  }
  const bool reserved = weir_region_reserve(&shard->index, bytes, 0);
  if (reserved) {
    weir_region_trim(&shard->index, bytes);
    shard->slot_count = slot_count;
    for (uint32_t at = 0; at < slot_count; at++) {
      slot_store(&row_slots(shard)[at], 0);
      atomic_store_explicit(&ghost_of(shard)[at], 0, memory_order_relaxed);
    }
    memset(shard->probation.prints, 0, sizeof shard->probation.prints);
    for (uint32_t i = 0; i < saved; i++) place(shard, words[i]);
  }
  free(words);
  return reserved;
}

/* A tag's high bits choose its place. */
static uint32_t print_bits(uint32_t tag) {
  return tag & 0xfff;
}

weir_ruling_t weir_row_index_judge(row_shard_t *shard, uint32_t tag) {
  if (shard->slot_count == 0) return WEIR_RULING_PROVEN;
  row_print_t *place = &ghost_of(shard)[row_home(tag, shard->slot_count)];
  uint8_t print = *place;
  const weir_ruling_t ruling =
      row_has_probation(shard)
          ? probation_judge(&shard->probation, &print, print_bits(tag), shard->row_count)
      : probation_second_miss(&print, print_bits(tag)) ? WEIR_RULING_PROVEN
                                                       : WEIR_RULING_REFUSED;
  atomic_store_explicit(place, print, memory_order_relaxed);
  return ruling;
}

void weir_row_index_remember(row_shard_t *shard, uint32_t tag, weir_standing_t standing) {
  row_print_t *place = &ghost_of(shard)[row_home(tag, shard->slot_count)];
  uint8_t print = *place;
  probation_write(&shard->probation, &print, probation_print(print_bits(tag), standing));
  atomic_store_explicit(place, print, memory_order_relaxed);
}
