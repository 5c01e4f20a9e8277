/* The types that the parts of `weir compare` share. For each case of agenda.c, suite.c calls:
 *
 *   candidates.c  lists each family's settings at equal memory
 *   screening.c   ranks them cheaply and picks the finalists
 *   match.c       times the finalists in turns
 *   report.c      prints ratios
 *
 * Every contender runs in a process of its own (trial.c), on a copy of the same files (fixture.c).
 */
#ifndef WEIR_BENCH_COMPARE_H
#define WEIR_BENCH_COMPARE_H

#include "bench/stores/client.h"
#include "bench/timing/histogram.h"
#include "bench/timing/io_counts.h"
#include "cli/support/flags.h"

#define KIBIBYTE 1024.0

enum { MAX_CONTENDERS = 48, MAX_SLICES = 64, LABEL_BYTES = 256, PHASE_COUNT = 4 };

typedef enum regime {
  REGIME_STORAGE, /* Direct I/O. */
  REGIME_WARM,    /* Everything is in the page cache. */
  REGIME_PAGED,   /* Nothing is at first, and it has only the memory that the process may use. */
  REGIMES
} regime_t;

typedef enum family {
  FAMILY_WEIR,
  FAMILY_STOCK,
  FAMILY_STOCK_RANDOM, /* Without the kernel's read-ahead; in the paged regime only. */
  FAMILY_ROCKSDB,
  FAMILY_STATIC,
  FAMILY_STATIC_SKIP, /* A static split with filters=skip. */
  FAMILY_EXTRA,       /* Weir with options that the user gave. */
  FAMILIES
} family_t;

typedef struct suite {
  const char *folder;
  rows_config_t rows;
  store_config_t store;
  bool uncompacted, rescreen, show_sweep;
  bool families[FAMILIES];
  word_list_t extras;
  int64_t threads, repetitions;
  double effort;           /* Scales the operations in a slice. */
  double warm_up;          /* Scales those before the first. */
  int64_t warm_operations; /* Instead, if not negative. */
  key_trace_t *trace;      /* May be NULL. */
  uint64_t own_rows;       /* In the user's database, of which `rows` is a sample. */
  double available_bytes;  /* Of memory, at the start. */
} suite_t;

typedef struct match_case {
  const suite_t *suite;
  const char *name;
  regime_t regime;
  int64_t budget_bytes;
  workload_t workload;
  uint64_t warm_operations, slice_operations;
  size_t slices;
} match_case_t;

/* The first two are parts of what the third leaves. */
typedef struct split {
  double data_share, block_share, compressed_share;
} split_t;

typedef struct contender {
  family_t family;
  char label[LABEL_BYTES]; /* For Weir, its options besides the budget and io. */
  store_config_t store;
  split_t split; /* If it is static. */
} contender_t;

typedef struct lineup {
  size_t count;
  contender_t contenders[MAX_CONTENDERS];
} lineup_t;

/* What one run of operations took. */
typedef struct slice {
  uint64_t operations, time_ns;
  uint64_t cpu_ns, read_calls, read_bytes; /* Of the clients, not of compactions. */
  histogram_t latency;
  /* As of its end. */
  double memory_bytes;
  io_usage_t io; /* Of the whole process, over all measured slices so far. */
  /* Weir only; NaN for the others. */
  double data_bytes, meta_bytes, block_bytes, compressed_bytes, skips_filters;
  double packs_rows, admits_writes;
  double resizes, controller_ns;   /* During the slice. */
  double prediction_error;         /* The median over all measured windows so far. */
  double settle_gets[PHASE_COUNT]; /* From a phase's start to its last large move. */
} slice_t;

typedef struct score {
  double cost_ns, reads, memory_bytes; /* The first two per operation. */
  double excess_bytes;                 /* Of memory, over what a peer is allowed. */
} score_t;

typedef struct entrant {
  contender_t contender;
  double seconds[MAX_SLICES];
  slice_t total;
} entrant_t;

#endif
