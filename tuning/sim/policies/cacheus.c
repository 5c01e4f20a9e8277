/* Cacheus is LeCaR over a scan-resistant LRU and a churn-resistant LFU, with a learning rate that
 * follows the hit ratio (Rodriguez et al., FAST 2021).
 *
 * SR-LRU keeps new objects in one queue, from which it evicts, and reused ones in another. CR-LFU
 * evicts the most recent of the least used. */
#include <math.h>

#include "tuning/sim/heap.h"
#include "tuning/sim/policies.h"

enum { SCANNED = 1, REUSED, LRU_HISTORY, LFU_HISTORY };
enum { DEMOTED = 1, NEW = 2, RESTART_AFTER = 10 };
static const double LEAST_SHARE = 0.01, LEAST_RATE = 0.001, MAX_BIAS = 4.6;

typedef struct state {
  double bias;        /* The logarithm of LFU's weight over LRU's. */
  double reuse_shift; /* How far the reused queue's share is from a half. */
  double rate, last_rate, last_hit_ratio;
  uint32_t period_start, period_hits, bad_periods;
} state_t;

static void count_use(cache_t *cache, uint32_t object, uint32_t *uses) {
  heap_set(cache, object, ++*uses - cache->now * 0x1p-32);
}

static uint32_t *uses_of(const cache_t *cache, uint32_t object) {
  return (uint32_t *)cache->extras + object;
}

static void shift_reuse_share(cache_t *cache, double step) {
  state_t *state = cache->state;

  state->reuse_shift =
      fmin(fmax(state->reuse_shift + step / (double)cache->capacity, LEAST_SHARE - 0.5),
           0.5 - LEAST_SHARE);
}

static double reuse_share(const cache_t *cache) {
  return 0.5 + ((const state_t *)cache->state)->reuse_shift;
}

static void enter_reused(cache_t *cache, uint32_t object) {
  queue_push(cache, REUSED, object);
  cache->nodes[object].count = 0;
  while (bytes_in(cache, REUSED) > part_of_capacity(cache, reuse_share(cache))) {
    cache->nodes[oldest_in(cache, REUSED)].count = DEMOTED;
    queue_push(cache, SCANNED, oldest_in(cache, REUSED));
  }
}

static void hit(cache_t *cache, uint32_t object) {
  ((state_t *)cache->state)->period_hits++;
  if (cache->nodes[object].count == DEMOTED) shift_reuse_share(cache, 1);
  enter_reused(cache, object);
  count_use(cache, object, uses_of(cache, object));
}

/* Climbs the hit ratio's gradient, and starts from a random rate when that keeps failing. */
static void adapt_rate(cache_t *cache, state_t *state) {
  const double requests = cache->now - state->period_start;
  if (state->rate > 0 && requests < (double)cache->member_count + 1) return;
  const double hit_ratio = state->period_hits / fmax(requests, 1),
               gain = hit_ratio - state->last_hit_ratio;
  const double change = state->rate - state->last_rate;
  state->bad_periods = gain > 0 ? 0 : state->bad_periods + 1;
  state->last_rate = state->rate;
  state->rate += copysign(state->rate * change, gain * change);
  if (state->last_rate == 0 || state->bad_periods >= RESTART_AFTER)
    state->rate = cache_random(cache), state->bad_periods = 0;
  state->rate = fmin(fmax(state->rate, LEAST_RATE), 1);
  state->last_hit_ratio = hit_ratio;
  state->period_start = cache->now;
  state->period_hits = 0;
}

static void learn(cache_t *cache, uint32_t object) {
  state_t *state = cache->state;
  adapt_rate(cache, state);
  if (cache->returning_from == 0) {
    *uses_of(cache, object) = 0;
    return;
  }
  const bool lru_erred = cache->returning_from == LRU_HISTORY;
  state->bias =
      fmin(fmax(state->bias + (lru_erred ? state->rate : -state->rate), -MAX_BIAS), MAX_BIAS);
  if (lru_erred && cache->nodes[object].count == NEW) shift_reuse_share(cache, -1);
}

static void evict_to(cache_t *cache, uint32_t victim, int history) {
  heap_remove(cache, victim);
  cache_evict_to_ghost(cache, victim, history, part_of_capacity(cache, 1));
}

/* New objects never take the reused queue's share, even while it is empty. */
static void insert(cache_t *cache, uint32_t object) {
  queue_push(cache, SCANNED, object);
  cache->nodes[object].count = NEW;
  if (cache->returning_from != 0) enter_reused(cache, object);
  count_use(cache, object, uses_of(cache, object));
  while (oldest_in(cache, SCANNED) != object &&
         bytes_in(cache, SCANNED) > part_of_capacity(cache, 1 - reuse_share(cache))) {
    evict_to(cache, oldest_in(cache, SCANNED), LRU_HISTORY);
  }
}

static void evict(cache_t *cache) {
  const uint32_t stalest = oldest_of_either(cache, SCANNED, REUSED),
                 rarest = cache->members[0].object;
  const bool by_lru =
      stalest == rarest || cache_random(cache) < 1 / (1 + exp(((state_t *)cache->state)->bias));
  evict_to(cache, by_lru ? stalest : rarest, by_lru ? LRU_HISTORY : LFU_HISTORY);
}

const policy_t CACHEUS_POLICY = {"cacheus",
                                 hit,
                                 insert,
                                 evict,
                                 learn,
                                 .state_bytes = sizeof(state_t),
                                 .extra_bytes = sizeof(uint32_t)};
