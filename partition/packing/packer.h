/* A codec that many threads share, and that can be taken away under them.
 *
 * A reader takes a lane before it copies a packed row out, and keeps it until the row is unpacked.
 * The codec changes only while no lane is taken and no packed row is left, so a row never meets
 * another dictionary than its own. Locks are taken in this order: a lane, a row shard, packing. */
#ifndef WEIR_PARTITION_PACKER_H
#define WEIR_PARTITION_PACKER_H

#include <pthread.h>
#include <stdatomic.h>

#include "partition/packing/codec.h"
#include "partition/policy.h"

typedef struct weir_lane {
  _Alignas(WEIR_CACHE_LINE_BYTES) pthread_mutex_t lock;
  uint32_t random;
} weir_lane_t;

typedef struct weir_packer {
  /* Rarely written. */
  weir_codec_t *codec; /* Changed under all the locks. */
  weir_lane_t *lanes;
  uint32_t lane_count;
  _Atomic(bool) packs;

  /* Written by every fill, and so kept off the line that hits read. */
  struct {
    _Alignas(WEIR_CACHE_LINE_BYTES) pthread_mutex_t packing_lock;
    uint32_t packings;
    _Atomic(float) pack_ns, unpack_ns; /* Running means of a few timed calls. */
  };
} weir_packer_t;

/* False if memory ran out; destroy the packer either way. */
bool weir_packer_init(weir_packer_t *packer, uint32_t lanes);
void weir_packer_destroy(weir_packer_t *packer);

static inline bool weir_packer_packs(const weir_packer_t *packer) {
  return atomic_load_explicit(&packer->packs, memory_order_relaxed);
}

/* While it does not pack, every row that is unpacked is one to keep. Packing needs a codec. */
void weir_packer_set_packs(weir_packer_t *packer, bool packs);

/* To change the codec: stop packing, drop every packed row, then install another, or NULL. The
 * packer owns it from then on. */
void weir_packer_install(weir_packer_t *packer, weir_codec_t *codec);

/* False if the packer has stopped or is in use: a fill is not worth a wait. Otherwise pack, use the
 * result and end. */
bool weir_packer_begin(weir_packer_t *packer);
/* As weir_codec_pack(). */
const char *weir_packer_pack(weir_packer_t *packer, const char *value, size_t *bytes);
void weir_packer_end(weir_packer_t *packer);

/* That of the caller's processor, so that readers seldom meet. */
uint32_t weir_packer_take_lane(weir_packer_t *packer);
void weir_packer_leave_lane(weir_packer_t *packer, uint32_t lane);

typedef enum weir_unpacking {
  WEIR_UNPACK_FAILED,
  WEIR_UNPACKED,
  /* One unpacking in some hundred, at random. The rows that draw this often are the hot ones. */
  WEIR_UNPACKED_TO_KEEP
} weir_unpacking_t;

/* Unpacks what is in the lane's buffer. */
weir_unpacking_t weir_packer_unpack(weir_packer_t *packer, uint32_t lane, size_t packed_bytes,
                                    char *value, size_t value_bytes);

#endif
