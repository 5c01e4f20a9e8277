/* The rules by which rows enter a full cache and stay in it. The row cache and its miniatures both
 * follow them, so this file knows nothing of how rows are stored.
 *
 * A row is proven or on probation. The evicting hand passes proven rows by, proves a row on
 * probation if it was hit, and otherwise evicts it. The cooling hand is a CLOCK over the proven
 * rows, which demotes cold ones until they are within their share. A ghost holds a one-byte print
 * of keys that were lately evicted or refused, and one that returns may skip probation.
 *
 * `share` is the part of the cache that new rows deserve. As in ARC (Megiddo and Modha, FAST 2003),
 * it rises when a new key returns from the ghost, and falls when a demoted one does. Probation
 * never takes less than a tenth, as in S3-FIFO (Yang et al., SOSP 2023), which bounds the rows that
 * the evicting hand passes for one victim. Below that, the share lets in fewer keys instead. */
#ifndef WEIR_PARTITION_PROBATION_H
#define WEIR_PARTITION_PROBATION_H

#include <stdbool.h>
#include <stdint.h>

typedef enum weir_standing { WEIR_PROVEN, WEIR_NEW, WEIR_DEMOTED } weir_standing_t;

typedef enum weir_ruling {
  WEIR_RULING_PROVEN, /* Enters as proven, whatever that displaces. */
  WEIR_RULING_REFUSED,
  WEIR_RULING_NEW,
  /* These two enter as proven if WEIR_COOLING_TRIES steps of the cooling hand make room, and as new
   * otherwise. A loop that is longer than the cache thus leaves a part of itself there. */
  WEIR_RULING_RETURNED,
  WEIR_RULING_MISSED /* Was proven before, so it also starts with WEIR_MISSED_HEAT. */
} weir_ruling_t;

typedef struct weir_probation {
  double share;
  double new_credit, return_credit; /* How many keys of each kind may be let in. */
  uint32_t prints[2];               /* In the ghost: of new keys, and of demoted ones. */
} weir_probation_t;

/* A print is | key: 7 | demoted: 1 |, or 0 for none. */
enum { WEIR_PRINT_KEYS = 127, WEIR_COOLING_TRIES = 6, WEIR_MISSED_HEAT = 2 };

#define WEIR_LEAST_PROBATION 0.1
#define WEIR_PROBATION_START ((weir_probation_t){.share = 0.15})

static inline void probation_steer(weir_probation_t *probation, double rows, uint32_t row_count) {
  const double least = 0.001, most = 0.9, share = probation->share + rows / (row_count + 1.0);
  probation->share = share < least ? least : share > most ? most : share;
}

/* The most that proven rows may take of `bytes`. */
static inline uint64_t probation_proven_limit(const weir_probation_t *probation, uint64_t bytes) {
  const double share =
      probation->share > WEIR_LEAST_PROBATION ? probation->share : WEIR_LEAST_PROBATION;
  return (uint64_t)((double)bytes * (1 - share));
}

/* `bits` are of the key's hash, and not those that chose its place in the ghost. */
static inline uint8_t probation_print(uint32_t bits, weir_standing_t standing) {
  return (uint8_t)((bits % WEIR_PRINT_KEYS + 1) << 1 | (standing == WEIR_DEMOTED));
}

/* Each print overwrites another, so the ghost forgets on its own. */
static inline void probation_write(weir_probation_t *probation, uint8_t *place, uint8_t print) {
  if (*place != 0 && probation->prints[*place & 1] > 0) probation->prints[*place & 1]--;
  if (print != 0) probation->prints[print & 1]++;
  *place = print;
}

/* The rarer kind of print counts for more, so the share rests where both kinds are about as likely
 * to return. A tie goes to the proven rows, as it does under uniform gets, since they are there. */
static inline double probation_return_rows(const weir_probation_t *probation, bool demoted) {
  const double most = 64, proven_bias = 1.3;
  const double rarity = (probation->prints[!demoted] + 1.0) / (probation->prints[demoted] + 1.0);
  return (rarity < 1 ? 1 : rarity > most ? most : rarity) * (demoted ? -proven_bias : 1);
}

/* A miss earns `keys` of credit, and letting a key in takes one. */
static inline bool probation_affords(double *credit, double keys, double most_keys, bool wanted) {
  *credit = *credit + keys < most_keys ? *credit + keys : most_keys;
  if (!wanted || *credit < 1) return false;
  *credit -= 1;
  return true;
}

/* Judges a key that missed a full cache. `place` is its place in the ghost. */
static inline weir_ruling_t probation_judge(weir_probation_t *probation, uint8_t *place,
                                            uint32_t bits, uint32_t row_count) {
  /* Admitting takes time, so the share sinks unless about one miss in fifty speaks for it. */
  const double toll_rows = 0.02;
  const uint8_t print = probation_print(bits, WEIR_NEW);
  const bool returned = *place >> 1 == print >> 1, demoted = (*place & 1) != 0;
  probation_steer(probation, (returned ? probation_return_rows(probation, demoted) : 0) - toll_rows,
                  row_count);
  /* Where popularity is steady and flat, most misses are returns and no better than what they would
   * displace. Rationing them slows the cooling hand, which then tells rows apart better. A burst,
   * as when the hot set moves, can draw on credit for half the cache. */
  const double openness = probation->share / WEIR_LEAST_PROBATION, least_returns = 0.1;
  if (probation_affords(&probation->return_credit, least_returns + openness, row_count / 2.0 + 1,
                        returned)) {
    probation_write(probation, place, 0);
    return demoted ? WEIR_RULING_MISSED : WEIR_RULING_RETURNED;
  }
  if (returned) return WEIR_RULING_REFUSED;
  if (probation_affords(&probation->new_credit, openness, 2, true)) return WEIR_RULING_NEW;
  probation_write(probation, place, print);
  return WEIR_RULING_REFUSED;
}

/* The rule of a cache without probation, as under exact LRU. Its prints need no kind. */
static inline bool probation_second_miss(uint8_t *place, uint32_t bits) {
  const uint8_t print = (uint8_t)(bits % UINT8_MAX + 1);
  const bool returned = *place == print;
  *place = returned ? 0 : print;
  return returned;
}

/* A hit on a new row is one that refusing it would have lost, and a hit on a demoted row one that
 * admitting puts at risk. They bear on how many keys to let in, but not on how long to keep them.
 */
static inline void probation_passed(weir_probation_t *probation, weir_standing_t standing,
                                    uint32_t row_count) {
  if (probation->share >= WEIR_LEAST_PROBATION) return;
  probation_steer(probation, standing == WEIR_NEW ? 2 : -2, row_count);
}

#endif
