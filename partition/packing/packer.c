#include "partition/packing/packer.h"

#include <sched.h>
#include <stdlib.h>

#include "partition/packing/stopwatch.h"

/* A row is worth its room unpacked if it is hit about this many times as often as the coldest that
 * is cached: a read from a device costs some 60 unpackings, and the room would hold two more rows.
 */
enum { UNPACKINGS_PER_KEPT = 128, PACKINGS_PER_TIMED = 16 };

static const float TIMING_WEIGHT = 1.0F / 32, MOST_RISE = 4;

bool weir_packer_init(weir_packer_t *packer, uint32_t lanes) {
  *packer =
      (weir_packer_t){.lanes = aligned_alloc(_Alignof(weir_lane_t), lanes * sizeof(weir_lane_t))};
  pthread_mutex_init(&packer->packing_lock, NULL);
  if (packer->lanes == NULL) return false;
  packer->lane_count = lanes;
  for (uint32_t i = 0; i < lanes; i++) {
    pthread_mutex_init(&packer->lanes[i].lock, NULL);
    packer->lanes[i].random = i;
  }
  return true;
}

void weir_packer_destroy(weir_packer_t *packer) {
  weir_codec_destroy(packer->codec);
  for (uint32_t i = 0; i < packer->lane_count; i++) pthread_mutex_destroy(&packer->lanes[i].lock);
  free(packer->lanes);
  pthread_mutex_destroy(&packer->packing_lock);
}

void weir_packer_set_packs(weir_packer_t *packer, bool packs) {
  pthread_mutex_lock(&packer->packing_lock);
  packer->packs = packs && packer->codec != NULL;
  pthread_mutex_unlock(&packer->packing_lock);
}

void weir_packer_install(weir_packer_t *packer, weir_codec_t *codec) {
  for (uint32_t i = 0; i < packer->lane_count; i++) pthread_mutex_lock(&packer->lanes[i].lock);
  pthread_mutex_lock(&packer->packing_lock);
  weir_codec_t *old = packer->codec;
  packer->codec = codec;
  pthread_mutex_unlock(&packer->packing_lock);
  for (uint32_t i = 0; i < packer->lane_count; i++) pthread_mutex_unlock(&packer->lanes[i].lock);
  weir_codec_destroy(old);
}

/* A call that was preempted counts for little. Two threads may overwrite each other's result. */
static void note_time(_Atomic(float) *mean_ns, uint64_t start_ns) {
  const float time_ns = (float)(weir_stopwatch_ns() - start_ns), old_ns = *mean_ns;
  const float counted_ns = time_ns < MOST_RISE * old_ns ? time_ns : MOST_RISE * old_ns;
  atomic_store_explicit(mean_ns, old_ns + TIMING_WEIGHT * (counted_ns - old_ns),
                        memory_order_relaxed);
}

bool weir_packer_begin(weir_packer_t *packer) {
  if (!weir_packer_packs(packer) || pthread_mutex_trylock(&packer->packing_lock) != 0) return false;
  if (packer->packs) return true;
  pthread_mutex_unlock(&packer->packing_lock);
  return false;
}

const char *weir_packer_pack(weir_packer_t *packer, const char *value, size_t *bytes) {
  const uint64_t start_ns = ++packer->packings % PACKINGS_PER_TIMED == 0 ? weir_stopwatch_ns() : 0;
  const char *packed = weir_codec_pack(packer->codec, value, bytes);
  if (start_ns != 0) note_time(&packer->pack_ns, start_ns);
  return packed;
}

void weir_packer_end(weir_packer_t *packer) {
  pthread_mutex_unlock(&packer->packing_lock);
}

uint32_t weir_packer_take_lane(weir_packer_t *packer) {
  const uint32_t lane = (uint32_t)sched_getcpu() % packer->lane_count;
  pthread_mutex_lock(&packer->lanes[lane].lock);
  return lane;
}

void weir_packer_leave_lane(weir_packer_t *packer, uint32_t lane) {
  pthread_mutex_unlock(&packer->lanes[lane].lock);
}

weir_unpacking_t weir_packer_unpack(weir_packer_t *packer, uint32_t lane, size_t packed_bytes,
                                    char *value, size_t value_bytes) {
  uint32_t *random = &packer->lanes[lane].random;
  *random = *random * 1664525U + 1013904223U;
  const bool drawn = *random < UINT32_MAX / UNPACKINGS_PER_KEPT;
  const uint64_t start_ns = drawn ? weir_stopwatch_ns() : 0;
  if (!weir_codec_unpack(packer->codec, lane, weir_codec_lane_buffer(packer->codec, lane),
                         packed_bytes, value, value_bytes))
    return WEIR_UNPACK_FAILED;
  if (drawn) note_time(&packer->unpack_ns, start_ns);
  return drawn || !weir_packer_packs(packer) ? WEIR_UNPACKED_TO_KEEP : WEIR_UNPACKED;
}
