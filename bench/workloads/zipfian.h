/* Zipfian ranks as YCSB draws them: the method of Gray et al., "Quickly Generating Billion-Record
 * Synthetic Databases", SIGMOD 1994. */
#ifndef WEIR_BENCH_ZIPFIAN_H
#define WEIR_BENCH_ZIPFIAN_H

#include "bench/workloads/random.h"

typedef struct zipfian {
  uint64_t count;
  double theta, zeta, zeta_of_two, eta;
} zipfian_t;

/* The sum of 1/i^theta for i from 1 to `count`, in constant time. Requires 0 < theta < 1. */
double zipfian_zeta(uint64_t count, double theta);

zipfian_t zipfian_over(uint64_t count, double theta);

/* Adds ranks one at a time, up to `count`. */
void zipfian_grow(zipfian_t *zipfian, uint64_t count);

/* In [0, count); 0 is the most popular. */
uint64_t zipfian_rank(const zipfian_t *zipfian, random_t *random);

/* The FNV-1a hash with which YCSB scatters ranks. */
uint64_t ycsb_hash(uint64_t number);

#endif
