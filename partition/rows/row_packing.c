#include "partition/rows/row_packing.h"

#include "partition/rows/row_index.h"
#include "partition/rows/row_probe.h"
#include "partition/rows/row_store.h"

/* A row with a longer key waits for a hit to be packed. */
enum { LONGEST_COPIED_KEY_BYTES = 1024 };

/* Stores the value if it packs. Requires that the packer has begun. */
static bool store_if_packed(weir_rows_t *rows, row_slot_t *slot, const weir_row_key_t *key,
                            weir_row_value_t value, weir_ruling_t ruling, bool *stored) {
  value.data = weir_packer_pack(&rows->packer, value.data, &value.bytes);
  value.form = WEIR_ROW_PACKED;
  if (value.data != NULL)
    *stored = weir_row_store(row_shard_of(rows, key->hash), slot, key, &value, ruling);
  return value.data != NULL;
}

bool weir_row_store_packed(weir_rows_t *rows, row_slot_t *slot, const weir_row_key_t *key,
                           const weir_row_value_t *value, weir_ruling_t ruling) {
  row_shard_t *shard = row_shard_of(rows, key->hash);
  if (!shard->ages_rows || value->form != WEIR_ROW_WHOLE || !weir_is_packable(value->bytes))
    return weir_row_store(shard, slot, key, value, ruling);
  weir_row_value_t unpacked = *value;
  if (weir_packer_begin(&rows->packer)) {
    bool stored = false;
    const bool packed = store_if_packed(rows, slot, key, *value, ruling, &stored);
    weir_packer_end(&rows->packer);
    if (packed) return stored;
  } else {
    unpacked.form = WEIR_ROW_AGED;
  }
  return weir_row_store(shard, slot, key, &unpacked, ruling);
}

/* The key's slot, if its row is visible and has that form. Requires the lock. */
static row_slot_t *slot_with(const row_shard_t *shard, const weir_row_key_t *key,
                             weir_row_form_t form, weir_row_value_t *value) {
  row_slot_t *slot = weir_row_index_find(shard, key);
  const row_t *row = slot != NULL ? row_at(shard, slot_ref(slot_load(slot))) : NULL;
  if (row == NULL || (row->state & ROW_HIDDEN) != 0 || row_form(row->state) != form) return NULL;
  *value = row_value(shard, row);
  return slot;
}

bool weir_row_pack_slot(weir_rows_t *rows, row_shard_t *shard, row_slot_t *slot) {
  char key_data[LONGEST_COPIED_KEY_BYTES];
  const row_t *row = row_at(shard, slot_ref(slot_load(slot)));
  const weir_row_value_t value = row_value(shard, row);
  if (value.form > WEIR_ROW_AGED || (row->state & ROW_HIDDEN) != 0 ||
      !weir_is_packable(value.bytes) || row->key_bytes > sizeof key_data ||
      !weir_packer_begin(&rows->packer))
    return false;
  memcpy(key_data, (const char *)row + shard->header_bytes, row->key_bytes);
  const weir_row_key_t key = weir_row_key(row->owner, key_data, row->key_bytes);
  const weir_ruling_t ruling =
      row_standing(row) == WEIR_PROVEN ? WEIR_RULING_PROVEN : WEIR_RULING_NEW;
  bool stored;
  const bool packed = store_if_packed(rows, slot, &key, value, ruling, &stored);
  weir_packer_end(&rows->packer);
  return packed;
}

void weir_row_pack_aged(weir_rows_t *rows, const weir_row_key_t *key) {
  row_shard_t *shard = row_shard_of(rows, key->hash);
  if (pthread_mutex_trylock(&shard->lock) != 0) return;
  weir_row_value_t value;
  row_slot_t *slot = slot_with(shard, key, WEIR_ROW_AGED, &value);
  bool stays_whole = slot != NULL && (!shard->ages_rows || !weir_is_packable(value.bytes));
  if (slot != NULL && !stays_whole && weir_packer_begin(&rows->packer)) {
    bool stored;
    stays_whole = !store_if_packed(rows, slot, key, value, WEIR_RULING_PROVEN, &stored);
    weir_packer_end(&rows->packer);
  }
  if (stays_whole) {
    row_change_begin(shard);
    row_set_form(row_at(shard, slot_ref(slot_load(slot))), WEIR_ROW_WHOLE);
    row_change_end(shard);
  }
  pthread_mutex_unlock(&shard->lock);
}

/* Stores `whole` if the row still is `packed`. Requires the lane, so that the codec is the same. */
static void keep_whole(row_shard_t *shard, const weir_row_key_t *key,
                       const weir_row_value_t *packed, const weir_row_value_t *whole) {
  if (pthread_mutex_trylock(&shard->lock) != 0) return;
  weir_row_value_t value;
  row_slot_t *slot = slot_with(shard, key, WEIR_ROW_PACKED, &value);
  if (slot != NULL && value.bytes == packed->bytes &&
      memcmp(value.data, packed->data, value.bytes) == 0) {
    value.data = whole->data;
    value.bytes = whole->bytes;
    value.form = WEIR_ROW_WHOLE;
    (void)weir_row_store(shard, slot, key, &value, WEIR_RULING_PROVEN);
  }
  pthread_mutex_unlock(&shard->lock);
}

static weir_row_lookup_t find_in_lane(weir_rows_t *rows, uint32_t lane, const weir_row_key_t *key,
                                      char *buffer, size_t buffer_bytes, weir_row_value_t *value,
                                      bool is_use) {
  weir_packer_t *packer = &rows->packer;
  row_shard_t *shard = row_shard_of(rows, key->hash);
  weir_row_value_t stored;
  if (packer->codec == NULL ||
      row_probe(shard, key, weir_codec_lane_buffer(packer->codec, lane), WEIR_MOST_PACKABLE_BYTES,
                &stored, USE_IGNORED) != WEIR_ROW_HIT ||
      stored.form == WEIR_ROW_HEAD)
    return WEIR_ROW_MISS;
  *value = stored;
  value->data = buffer;
  const bool packed = stored.form == WEIR_ROW_PACKED;
  if (packed) value->bytes = weir_codec_value_bytes(stored.data, stored.bytes);
  if (value->bytes > buffer_bytes) return WEIR_ROW_NEEDS_ROOM;
  if (!packed) { /* It has changed its form since the caller looked. */
    memcpy(buffer, stored.data, stored.bytes);
    return WEIR_ROW_HIT;
  }
  const weir_unpacking_t result =
      weir_packer_unpack(packer, lane, stored.bytes, buffer, value->bytes);
  if (result == WEIR_UNPACKED_TO_KEEP && is_use) keep_whole(shard, key, &stored, value);
  return result == WEIR_UNPACK_FAILED ? WEIR_ROW_MISS : WEIR_ROW_HIT;
}

weir_row_lookup_t weir_row_find_packed(weir_rows_t *rows, const weir_row_key_t *key, char *buffer,
                                       size_t buffer_bytes, weir_row_value_t *value, bool is_use) {
  const uint32_t lane = weir_packer_take_lane(&rows->packer);
  const weir_row_lookup_t result =
      find_in_lane(rows, lane, key, buffer, buffer_bytes, value, is_use);
  weir_packer_leave_lane(&rows->packer, lane);
  return result;
}
