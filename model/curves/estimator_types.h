/* What an estimator is set up with, and the samples that it is fed. */
#ifndef WEIR_MODEL_ESTIMATOR_TYPES_H
#define WEIR_MODEL_ESTIMATOR_TYPES_H

#include "model/curves/curve.h"
#include "model/curves/miniature.h"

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

#endif
