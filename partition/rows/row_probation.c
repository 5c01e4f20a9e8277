#include "partition/rows/row_probation.h"

#include "partition/rows/row_index.h"

void weir_row_probation_set(row_shard_t *shard, row_t *row, weir_standing_t standing) {
  if (row_standing(row) != WEIR_PROVEN) shard->unproven_bytes -= row_span(shard, row);
  if (standing != WEIR_PROVEN) shard->unproven_bytes += row_span(shard, row);
  row->state = (row->state & ~ROW_STANDING_MASK) | (uint32_t)standing << ROW_STANDING_SHIFT;
}

bool weir_row_probation_fits(const row_shard_t *shard, size_t span, size_t of_bytes) {
  return shard->live_bytes - shard->unproven_bytes + span <=
         probation_proven_limit(&shard->probation, of_bytes);
}

/* False if there was no heat left to take. */
static bool take_heat(const row_shard_t *shard, row_slot_t *slot) {
  const uint64_t word = slot_load(slot);
  if ((word & ROW_HEAT_MASK) == 0) return false;
  slot_store(slot, word - 1);
  row_t *row = row_at(shard, slot_ref(word));
  if (shard->ages_rows && row_form(row->state) == WEIR_ROW_WHOLE) row_set_form(row, WEIR_ROW_AGED);
  return true;
}

/* Moves the cooling hand past one live row. Requires that there is one. */
static void cool(row_shard_t *shard) {
  for (;;) {
    size_t at = shard->cooling_hand;
    if (at >= shard->gap_start && at < shard->hand) at = shard->hand;
    if (at == shard->top) {
      shard->cooling_hand = 0;
      continue;
    }
    row_t *row = row_at(shard, row_ref(at));
    shard->cooling_hand = at + row_span(shard, row);
    if ((row->state & ROW_DEAD) != 0) continue;
    if (row_standing(row) == WEIR_PROVEN &&
        !take_heat(shard, weir_row_index_slot_of(shard, row_ref(at)))) {
      weir_row_probation_set(shard, row, WEIR_DEMOTED);
    }
    return;
  }
}

void weir_row_probation_demote(row_shard_t *shard, size_t limit_bytes) {
  const size_t of_bytes = shard->live_bytes < limit_bytes ? shard->live_bytes : limit_bytes;
  while (!weir_row_probation_fits(shard, 0, of_bytes)) cool(shard);
}

weir_ruling_t weir_row_probation_settle(row_shard_t *shard, weir_ruling_t ruling, size_t span) {
  if (ruling != WEIR_RULING_RETURNED && ruling != WEIR_RULING_MISSED) return ruling;
  for (int tries = 0; !weir_row_probation_fits(shard, span, shard->live_bytes); tries++) {
    if (tries == WEIR_COOLING_TRIES || shard->row_count == 0) return WEIR_RULING_NEW;
    cool(shard);
  }
  return ruling;
}

bool weir_row_probation_spares(row_shard_t *shard, row_slot_t *slot) {
  const uint64_t word = slot_load(slot);
  row_t *row = row_at(shard, slot_ref(word));
  const weir_standing_t standing = row_standing(row);
  if (standing == WEIR_PROVEN) return take_heat(shard, slot);
  if ((word & ROW_HEAT_MASK) == 0) {
    weir_row_index_remember(shard, slot_tag(word), standing);
    return false;
  }
  probation_passed(&shard->probation, standing, shard->row_count);
  slot_store(slot, word & ~(uint64_t)ROW_HEAT_MASK);
  weir_row_probation_set(shard, row, WEIR_PROVEN);
  return true;
}
