#include "partition/rows/row_pieces.h"

#include "partition/rows/row_index.h"
#include "partition/rows/row_probe.h"
#include "partition/rows/row_store.h"

/* A value of over this part of its shard would crowd that one while others have room. */
enum { PIECE_BYTES = 8192, CROWDING_DIVISOR = 8 };

/* A piece's key. The low half of its value's number is in its stamp. */
typedef struct piece_name {
  uint64_t key_hash;
  uint32_t place, high_number;
} piece_name_t;

typedef struct piece {
  piece_name_t name;
  weir_row_key_t key;
  row_shard_t *shard;
  size_t offset, bytes;
} piece_t;

static uint32_t piece_count(const weir_row_head_t *head) {
  return (uint32_t)((head->value_bytes + PIECE_BYTES - 1) / PIECE_BYTES);
}

static void locate(const weir_rows_t *rows, const weir_row_key_t *key, const weir_row_head_t *head,
                   uint32_t place, piece_t *piece) {
  piece->name = (piece_name_t){key->hash, place, (uint32_t)(head->number >> 32)};
  piece->key = weir_row_key(key->owner, (const char *)&piece->name, sizeof piece->name);
  piece->key.hash ^= ROW_PIECE_HASH_FLIP;
  piece->shard = row_shard_of(rows, key->hash + place);
  piece->offset = (size_t)place * PIECE_BYTES;
  const size_t left_bytes = (size_t)head->value_bytes - piece->offset;
  piece->bytes = left_bytes < PIECE_BYTES ? left_bytes : PIECE_BYTES;
}

bool weir_row_needs_pieces(const row_shard_t *shard, size_t value_bytes) {
  return value_bytes > PIECE_BYTES && (value_bytes > shard->capacity_bytes / CROWDING_DIVISOR ||
                                       value_bytes > ROW_LENGTH_MASK / 2);
}

bool weir_row_pieces_fit(const weir_rows_t *rows, const row_shard_t *shard, size_t value_bytes) {
  return value_bytes / rows->policy.shards <= shard->capacity_bytes / 2 &&
         weir_row_arena_can_hold(shard, sizeof(piece_name_t), PIECE_BYTES);
}

static bool put_piece(const piece_t *piece, const char *data, uint64_t number) {
  const weir_row_value_t value = {.data = data + piece->offset,
                                  .bytes = piece->bytes,
                                  .stamp = (uint32_t)number,
                                  .form = WEIR_ROW_PIECE};
  pthread_mutex_lock(&piece->shard->lock);
  const bool stored = weir_row_store(piece->shard, weir_row_index_find(piece->shard, &piece->key),
                                     &piece->key, &value, WEIR_RULING_PROVEN);
  pthread_mutex_unlock(&piece->shard->lock);
  return stored;
}

bool weir_row_put_pieces(weir_rows_t *rows, const weir_row_key_t *key, weir_row_value_t *value,
                         weir_row_head_t *head) {
  row_shard_t *shard = row_shard_of(rows, key->hash);
  pthread_mutex_unlock(&shard->lock);
  *head = (weir_row_head_t){rows->pieced_values++, value->bytes};
  bool stored = true;
  for (uint32_t place = 0; stored && place < piece_count(head); place++) {
    piece_t piece;
    locate(rows, key, head, place, &piece);
    stored = put_piece(&piece, value->data, head->number);
  }
  value->data = (const char *)head;
  value->bytes = sizeof *head;
  value->form = WEIR_ROW_HEAD;
  pthread_mutex_lock(&shard->lock);
  return stored;
}

static void drop_head(row_shard_t *shard, const weir_row_key_t *key, const weir_row_head_t *head) {
  pthread_mutex_lock(&shard->lock);
  row_slot_t *slot = weir_row_index_find(shard, key);
  if (slot != NULL) {
    const weir_row_value_t value = row_value(shard, row_at(shard, slot_ref(slot_load(slot))));
    if (value.form == WEIR_ROW_HEAD && memcmp(value.data, head, sizeof *head) == 0)
      weir_row_store_drop(shard, slot);
  }
  pthread_mutex_unlock(&shard->lock);
}

weir_row_lookup_t weir_row_find_pieces(weir_rows_t *rows, const weir_row_key_t *key, char *buffer,
                                       size_t buffer_bytes, weir_row_value_t *value, bool is_use) {
  row_shard_t *shard = row_shard_of(rows, key->hash);
  weir_row_head_t head;
  if (row_probe(shard, key, (char *)&head, sizeof head, value, USE_IGNORED) != WEIR_ROW_HIT ||
      value->form != WEIR_ROW_HEAD)
    return WEIR_ROW_MISS;
  value->data = buffer;
  value->bytes = (size_t)head.value_bytes;
  if (value->bytes > buffer_bytes) return WEIR_ROW_NEEDS_ROOM;
  for (uint32_t place = 0; place < piece_count(&head); place++) {
    piece_t piece;
    locate(rows, key, &head, place, &piece);
    weir_row_value_t found;
    if (row_probe(piece.shard, &piece.key, buffer + piece.offset, piece.bytes, &found,
                  is_use ? USE_COUNTS : USE_IGNORED) != WEIR_ROW_HIT ||
        found.stamp != (uint32_t)head.number) {
      drop_head(shard, key, &head);
      return WEIR_ROW_MISS;
    }
  }
  return WEIR_ROW_HIT;
}
