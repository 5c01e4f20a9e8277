#include "leveldb_glue/tables/compressed_tier.h"

#include <stdlib.h>

#include "leveldb_glue/operation.h"
#include "partition/rows/row_lookup.h"

typedef struct held_block {
  weir_entry_key_t key;
  size_t bytes;
  char data[];
} held_block_t;

static weir_entry_key_t key_of(const weir_db_t *db, uint64_t file_number, uint64_t offset) {
  return (weir_entry_key_t){weir_file_id(db->member.owner, file_number), offset};
}

static weir_row_key_t row_key_of(const weir_db_t *db, const weir_entry_key_t *key) {
  return weir_row_key(db->member.owner, (const char *)key, sizeof *key);
}

bool weir_compressed_find(weir_db_t *db, uint64_t file_number, uint64_t offset, size_t bytes,
                          char *to) {
  weir_operation_t scan;
  weir_tally_t *tally = weir_current_operation(db, &scan)->tally;
  if (tally == NULL) return false;
  /* What an earlier read left may be of a database that has closed since. */
  free(tally->stash);
  tally->stash = NULL;
  const weir_entry_key_t key = key_of(db, file_number, offset);
  const weir_row_key_t row_key = row_key_of(db, &key);
  weir_row_value_t block;
  const bool hit = weir_rows_find(weir_compressed_cache(db->weir), &row_key, to, bytes, &block) ==
                       WEIR_ROW_HIT &&
                   block.bytes == bytes;
  weir_count(hit ? &tally->counts.compressed_hits : &tally->counts.compressed_misses, 1);
  return hit;
}

void weir_compressed_hold(weir_db_t *db, uint64_t file_number, uint64_t offset,
                          weir_bytes_t block) {
  weir_operation_t scan;
  weir_tally_t *tally = weir_current_operation(db, &scan)->tally;
  if (tally == NULL) return;
  held_block_t *held = tally->stash = malloc(sizeof *held + block.size);
  if (held == NULL) return;
  *held = (held_block_t){key_of(db, file_number, offset), block.size};
  memcpy(held->data, block.data, block.size);
}

void weir_compressed_keep(weir_db_t *db, weir_tally_t *tally, uint64_t file_number,
                          uint64_t offset) {
  held_block_t *held = tally->stash;
  const weir_entry_key_t key = key_of(db, file_number, offset);
  if (db->io != WEIR_IO_DEFAULT && held->key.file == key.file && held->key.offset == key.offset) {
    weir_rows_t *tier = weir_compressed_cache(db->weir);
    const weir_row_key_t row_key = row_key_of(db, &key);
    (void)weir_rows_fill(tier, &row_key, weir_rows_ticket(tier, &row_key),
                         &(weir_row_value_t){.data = held->data, .bytes = held->bytes});
  }
  free(held);
  tally->stash = NULL;
}
