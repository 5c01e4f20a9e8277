/* The data sets. */
#ifndef WEIR_BENCH_COMPARE_FIXTURE_H
#define WEIR_BENCH_COMPARE_FIXTURE_H

#include "bench/compare/compare.h"

/* Paths are to be freed. */
char *fixture_name(const suite_t *suite, const store_config_t *store);
char *fixture_own_path(const suite_t *suite); /* Of the copy of a user's database. */
/* The folder of the data set for this engine and table format, built first if need be. */
char *fixture_path(const suite_t *suite, const store_config_t *store);

typedef struct fixture_facts {
  uint64_t tables;
  double metadata_bytes;        /* On stock LevelDB's heap, with every table open. */
  double read_ns, read_byte_ns; /* A direct read's fixed time, and its time per byte. */
} fixture_facts_t;
fixture_facts_t fixture_measure(const match_case_t *match_case);

#endif
