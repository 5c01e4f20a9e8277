/* Estimates one partition's miss curve online, from a miniature cache per point of the curve. */
#ifndef WEIR_MODEL_ESTIMATOR_H
#define WEIR_MODEL_ESTIMATOR_H

#include "model/curves/curve.h"
#include "model/curves/miniature.h"
#include "model/curves/sieve.h"

typedef enum weir_sample_kind {
  WEIR_SAMPLE_NONE, /* No sampled key: it only reports the accesses that went by. */
  WEIR_SAMPLE_ACCESS,
  WEIR_SAMPLE_HIGH_ACCESS,     /* To an entry with priority. */
  WEIR_SAMPLE_MEMTABLE_ACCESS, /* To a row that LevelDB has in its memtable. */
  /* The rest are no accesses. */
  WEIR_SAMPLE_ERASE,
  WEIR_SAMPLE_PUT, /* Cached without an access. */
  WEIR_SAMPLE_WRITE,
  WEIR_SAMPLE_DELETE, /* Its bytes are those of an absent row. */
  WEIR_SAMPLE_FLUSH   /* Of a memtable. */
} weir_sample_kind_t;

/* A sample carries the count of accesses that it stands for, so any may be dropped without bias. */
typedef struct weir_sample {
  uint32_t id;          /* The low half of the key's hash. */
  uint32_t bytes;       /* The entry's charge without a skippable filter; 0 if it is not cached. */
  uint16_t lean_share;  /* `bytes` over the charge with that filter, out of UINT16_MAX. */
  uint16_t accesses;    /* Since the last sample, this one included. */
  uint16_t real_misses; /* How many of them the real cache missed. */
  uint8_t kind, source;
} weir_sample_t;

typedef struct weir_estimator_config {
  weir_miniature_policy_t policy;
  uint64_t budget_bytes;
  uint64_t footprint_bytes;     /* About what the estimator may take. */
  double most_rate;             /* The part of the keys that it may sample. */
  uint32_t typical_entry_bytes; /* Sets the sampling rate, unless real entries are smaller. */
  bool admits_writes;
} weir_estimator_config_t;

typedef struct weir_estimator weir_estimator_t;

/* NULL if memory ran out. */
weir_estimator_t *weir_estimator_create(const weir_estimator_config_t *config);
void weir_estimator_destroy(weir_estimator_t *estimator);
uint64_t weir_estimator_footprint(const weir_estimator_t *estimator);

/* An empty one like `rows`, but for a cache that admits writes. NULL if memory ran out. */
weir_estimator_t *weir_estimator_admitting_writes(const weir_estimator_t *rows);

/* For two that get the same samples: the one with the higher rate starts over at the other's. */
void weir_estimator_share_rate(weir_estimator_t *first, weir_estimator_t *second);

/* Forgets all entries and evidence. */
void weir_estimator_clear(weir_estimator_t *estimator);

/* It can change with any batch. */
weir_sieve_t weir_estimator_sieve(const weir_estimator_t *estimator);

/* Returns whether the workload changed. */
bool weir_estimator_observe(weir_estimator_t *estimator, const weir_sample_t *samples,
                            size_t count);

/* `used_bytes` is what the real cache holds, or 0 if that is not known. */
void weir_estimator_curve(const weir_estimator_t *estimator, double used_bytes,
                          weir_curve_t *curve);

/* A sample holds a few percent more or less of a hot set than its share, which misplaces a cliff in
 * the curve. While the real cache is warm and has run `full` at one capacity since the last call,
 * this stretches the curve until it agrees with the real misses. Returns whether it is warm. */
bool weir_estimator_calibrate(weir_estimator_t *estimator, double capacity_bytes, bool full);

#endif
