#include "leveldb_glue/compaction/carry.h"

#include <stdlib.h>

#include "leveldb_glue/operation.h"
#include "leveldb_glue/tables/compressed_cache.h"
#include "leveldb_glue/tables/file_names.h"

enum { TRAILER_BYTES = 5, FIRST_ROOM = 64 };

/* A flush is cached if the last one's table saw a load for every so many of its blocks. */
enum { BLOCKS_PER_LOAD = 4 };

struct weir_output {
  weir_db_t *db;
  uint64_t file, written_bytes;
  bool failed, is_flush, caches_all;
  char *block; /* The last append, if it is to be cached, with room for its trailer. */
  size_t block_bytes;
  char path[];
};

static bool carries(const weir_db_t *db) {
  return db->descriptors.direct && !db->own_env && weir_in_background(db) && !weir_in_get(db) &&
         weir_capacity_bytes(db->weir, WEIR_COMPRESSED) > 0;
}

/* If memory runs out, the clock evicts the block in time. */
static void erase_later(weir_carry_t *carry, weir_entry_key_t key) {
  if (carry->replaced_count == carry->replaced_room) {
    const size_t room = 2 * carry->replaced_room + FIRST_ROOM;
    weir_entry_key_t *replaced = realloc(carry->replaced, room * sizeof *replaced);
    if (replaced == NULL) return;
    carry->replaced = replaced;
    carry->replaced_room = room;
  }
  carry->replaced[carry->replaced_count++] = key;
}

void weir_carry_note_input(weir_db_t *db, uint64_t file_number, uint64_t offset,
                           uint32_t known_bytes) {
  if (!carries(db)) return;
  const weir_entry_key_t key = {weir_file_id(db->member.owner, file_number), offset};
  const size_t cached_bytes = weir_compressed_peek(db, key);
  if (cached_bytes > 0 || weir_compressed_is_sampled(db, key)) erase_later(&db->carry, key);
  db->carry.credit_bytes += (int64_t)(cached_bytes > 0 ? cached_bytes : known_bytes);
}

/* Readers use the inputs until the job has installed its outputs. */
void weir_carry_end_job(weir_db_t *db) {
  weir_carry_t *carry = &db->carry;
  for (size_t i = 0; i < carry->replaced_count; i++) weir_compressed_erase(db, carry->replaced[i]);
  free(carry->replaced);
  carry->replaced = NULL;
  carry->replaced_count = carry->replaced_room = 0;
  carry->credit_bytes = 0;
}

static void begin_flush(weir_output_t *output) {
  weir_carry_t *carry = &output->db->carry;
  output->is_flush = true;
  output->caches_all = carry->young_loads * BLOCKS_PER_LOAD >= carry->young_blocks;
  carry->young_file = output->file;
  carry->young_loads = 0;
  carry->young_blocks = 0;
}

weir_output_t *weir_output_create(weir_db_t *db, const char *path) {
  if (!weir_is_table(path) || !carries(db)) return NULL;
  const size_t path_bytes = strlen(path) + 1;
  weir_output_t *output = malloc(sizeof *output + path_bytes);
  if (output == NULL) return NULL;
  *output = (weir_output_t){.db = db, .file = weir_file_id(db->member.owner, weir_number_of(path))};
  if (db->pacer.flush_due) begin_flush(output);
  memcpy(output->path, path, path_bytes);
  return output;
}

const char *weir_output_path(const weir_output_t *output) {
  return output->path;
}

void weir_output_destroy(weir_output_t *output) {
  free(output->block);
  free(output);
}

/* What is left over halves with each block, so that it is not spent on keys far away. */
static bool spend_credit(weir_carry_t *carry, size_t bytes) {
  const bool enough = 2 * carry->credit_bytes >= (int64_t)bytes;
  if (enough) carry->credit_bytes -= (int64_t)bytes;
  if (!enough) carry->credit_bytes /= 2;
  return enough;
}

static bool wants(const weir_output_t *output, size_t bytes) {
  weir_carry_t *carry = &output->db->carry;
  if (!output->is_flush) return spend_credit(carry, bytes);
  carry->young_blocks++;
  return output->caches_all;
}

/* LevelDB appends a block's contents and then its trailer, and reads the two as one. */
void weir_output_note_append(weir_output_t *output, weir_bytes_t appended) {
  if (output->failed) return;
  char *block = output->block;
  output->block = NULL;
  if (appended.size == TRAILER_BYTES && block != NULL) {
    const weir_entry_key_t key = {output->file, output->written_bytes - output->block_bytes};
    memcpy(block + output->block_bytes, appended.data, TRAILER_BYTES);
    weir_compressed_put(output->db, key,
                        (weir_bytes_t){block, output->block_bytes + TRAILER_BYTES});
  } else if (appended.size > TRAILER_BYTES && wants(output, appended.size + TRAILER_BYTES)) {
    output->block = malloc(appended.size + TRAILER_BYTES);
    output->block_bytes = appended.size;
    if (output->block != NULL) memcpy(output->block, appended.data, appended.size);
  }
  free(block);
  output->written_bytes += appended.size;
}

/* LevelDB never reads a table whose writing failed, so the blocks that it has cached only age. */
void weir_output_note_failure(weir_output_t *output) {
  output->failed = true;
}
