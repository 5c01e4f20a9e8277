/* `weir compare`. For each case:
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

#include <jansson.h>
#include <sys/types.h>

#include "bench/stores/client.h"
#include "bench/timing/histogram.h"
#include "cli/support/flags.h"

enum { MAX_CONTENDERS = 48, MAX_SLICES = 64, LABEL_BYTES = 256, PHASE_COUNT = 4 };

typedef enum family {
  FAMILY_WEIR,
  FAMILY_STOCK,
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
  double effort;  /* Scales the operations in a slice. */
  double warm_up; /* Scales those before the first. */
} suite_t;

typedef struct match_case {
  const suite_t *suite;
  const char *name;
  bool storage; /* Direct I/O; otherwise everything is in the page cache. */
  int64_t budget_bytes;
  workload_t workload;
  uint64_t warm_operations, slice_operations;
  size_t slices;
} match_case_t;

typedef struct contender {
  family_t family;
  char label[LABEL_BYTES]; /* For Weir, its options besides the budget and io. */
  store_config_t store;
  double data_share; /* Of a static split. */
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
  /* Weir only; NaN for the others. */
  double data_bytes, meta_bytes, block_bytes, skips_filters;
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

/* cases.c */
const char *family_name(family_t family);
match_case_t case_named(const suite_t *suite, const char *name, bool storage, int64_t budget_bytes);
bool case_is(const match_case_t *match_case, const char *name);
bool runs_weir(const contender_t *contender);
uint64_t warm_operations_of(const match_case_t *match_case, const contender_t *contender);

/* fixture.c. Paths are to be freed. */
char *fixture_name(const suite_t *suite, const store_config_t *store);
/* The folder of the data set for this engine and table format, built first if need be. */
char *fixture_path(const suite_t *suite, const store_config_t *store);

typedef struct fixture_facts {
  uint64_t tables;
  double metadata_bytes;        /* On stock LevelDB's heap, with every table open. */
  double read_ns, read_byte_ns; /* A direct read's fixed time, and its time per byte. */
} fixture_facts_t;
fixture_facts_t fixture_measure(const match_case_t *match_case);

/* child.c */
typedef struct child {
  pid_t process;
  int socket;
} child_t;
/* `run` gets its end of the socket. The parent must have no threads. */
child_t child_start(void (*run)(int socket, void *context), void *context);
void child_send(int socket, const void *message, size_t bytes);
/* False at the end of the stream. */
bool child_try_receive(int socket, void *message, size_t bytes);
void child_receive(const child_t *child, void *message, size_t bytes);
void child_stop(const child_t *child);

/* trial.c */
typedef struct trial {
  child_t child;
  char *path;
} trial_t;
/* With `buffered`, a storage-bound case reads through the page cache. */
trial_t trial_start(const match_case_t *match_case, const contender_t *contender, bool buffered,
                    size_t slot);
/* A trial is frozen, background threads too, except between these two calls. */
void trial_begin(const trial_t *trial, uint64_t operations, bool measured);
slice_t trial_end(const trial_t *trial);
void trial_stop(trial_t *trial);

/* candidates.c */
contender_t *lineup_add(lineup_t *lineup, const match_case_t *match_case, family_t family);
void list_candidates(const match_case_t *match_case, const fixture_facts_t *facts, family_t family,
                     lineup_t *lineup);
/* Adds finer candidates around the best so far, if the family has any. */
void refine_candidates(const match_case_t *match_case, contender_t best, lineup_t *lineup);

/* Adds a peer like number `index`, with its row cache, or else its block cache, smaller by
 * `excess_bytes`. */
void add_trimmed(lineup_t *lineup, size_t index, double excess_bytes);

/* screening.c: adds the family's finalists to `finalists`, and its whole sweep to the array. */
void screen_family(const match_case_t *match_case, const fixture_facts_t *facts, family_t family,
                   lineup_t *finalists, json_t *sweep);

/* match.c: `entrants` has an element per finalist. */
void play_match(const match_case_t *match_case, const lineup_t *finalists, entrant_t *entrants);

/* report.c: prints the case and returns it as JSON, which takes over `sweep`. */
json_t *report_case(const match_case_t *match_case, const entrant_t *entrants, size_t count,
                    json_t *sweep);
void report_summary(const json_t *cases);

#endif
