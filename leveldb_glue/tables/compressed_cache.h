/* The compressed cache: blocks as they are in their file, for tables that Weir reads itself.
 *
 *   block cache misses ──▶ find ──▶ read the file ──▶ hold ──▶ LevelDB unpacks ──▶ offer
 *
 * A block's bytes are only held when they are read, and kept when LevelDB offers the block to the
 * block cache: only then is it known to be sound and wanted. */
#ifndef WEIR_GLUE_COMPRESSED_CACHE_H
#define WEIR_GLUE_COMPRESSED_CACHE_H

#include "leveldb_glue/operation.h"

/* The block that this thread is loading. Like its operation, it serves only the measurements. */
typedef struct weir_block_load {
  uint64_t start_ns;     /* When the block cache missed it, or 0 if the load is not timed. */
  uint64_t read_ns;      /* The part that was spent on the file. */
  uint32_t charge_bytes; /* In the compressed cache. 0 if it did not come that way. */
  bool hit;
} weir_block_load_t;

extern WEIR_THREAD_LOCAL weir_block_load_t weir_block_load;

/* Call when the block cache has missed. */
void weir_compressed_begin_load(weir_tally_t *tally, uint64_t start_ns);

/* Copies the block to `to`. If false, read it from the file, and then call the second. */
bool weir_compressed_find(weir_db_t *db, weir_entry_key_t key, size_t bytes, char *to);
void weir_compressed_hold(weir_db_t *db, weir_entry_key_t key, weir_bytes_t block);

/* Ends the load, and counts it. Returns the time that keeping the block took, if it is timed. */
uint64_t weir_compressed_offer(const weir_operation_t *operation, weir_entry_key_t key);

/* ---- For compactions, which have no tally ---- */

/* The block's size, or 0 if it is not cached. This is no use of it. */
size_t weir_compressed_peek(weir_db_t *db, weir_entry_key_t key);

/* Whether the miss curve follows the block. */
bool weir_compressed_is_sampled(weir_db_t *db, weir_entry_key_t key);

/* Both also tell the miss curve. The first goes past admission. */
void weir_compressed_put(weir_db_t *db, weir_entry_key_t key, weir_bytes_t block);
void weir_compressed_erase(weir_db_t *db, weir_entry_key_t key);

/* ---- The miss curve ----
 *
 * It is kept for every block that is needed, even if a cache before this one answers, so that it
 * can tell what would happen without that cache. For that, a row remembers its origin: the hash of
 * its block, if that is among those which can be sampled, and otherwise 0. */

static inline uint32_t weir_origin_of(uint64_t block_hash, uint64_t bytes) {
  const uint32_t high = (uint32_t)(block_hash >> 32);
  return high <= UINT32_MAX / WEIR_BLOCKS_PER_ORIGIN || bytes >= WEIR_LARGE_BLOCK_BYTES ? high | 1
                                                                                        : 0;
}

/* `spared` says whether the file was left unread. A row hit gives its own size as the charge. */
static inline void weir_compressed_sample(weir_meter_t *meter, weir_tally_t *tally,
                                          weir_source_t source, uint32_t origin,
                                          uint32_t charge_bytes, bool spared) {
  weir_tally_access(tally, WEIR_COMPRESSED, source, spared);
  if (origin == 0 ||
      !weir_meter_samples(meter, WEIR_COMPRESSED, (uint64_t)origin << 32, charge_bytes))
    return;
  weir_tally_keep_sample(tally, WEIR_COMPRESSED,
                         weir_sample_of(weir_hash_word(origin), charge_bytes, source));
}

#endif
