#include "bench/workloads/zipfian.h"

#include <math.h>

enum { EXACT_TERMS = 1000 };

double zipfian_zeta(uint64_t count, double theta) {
  double sum = 0;
  for (uint64_t i = 1; i <= count && i <= EXACT_TERMS; i++) sum += pow((double)i, -theta);
  if (count <= EXACT_TERMS) return sum;
  /* The rest is its integral, with the first two Euler-Maclaurin corrections. */
  const double from = EXACT_TERMS, to = (double)count;
  return sum + (pow(to, 1 - theta) - pow(from, 1 - theta)) / (1 - theta) +
         (pow(to, -theta) - pow(from, -theta)) / 2 -
         theta * (pow(to, -theta - 1) - pow(from, -theta - 1)) / 12;
}

static void set_eta(zipfian_t *zipfian) {
  zipfian->eta = zipfian->count <= 2 ? 0
                                     : (1 - pow(2 / (double)zipfian->count, 1 - zipfian->theta)) /
                                           (1 - zipfian->zeta_of_two / zipfian->zeta);
}

zipfian_t zipfian_over(uint64_t count, double theta) {
  zipfian_t zipfian = {count, theta, zipfian_zeta(count, theta), zipfian_zeta(2, theta), 0};
  set_eta(&zipfian);
  return zipfian;
}

void zipfian_grow(zipfian_t *zipfian, uint64_t count) {
  if (count <= zipfian->count) return;
  while (zipfian->count < count) zipfian->zeta += pow((double)++zipfian->count, -zipfian->theta);
  set_eta(zipfian);
}

uint64_t zipfian_rank(const zipfian_t *zipfian, random_t *random) {
  const double unit = random_unit(random);
  if (unit * zipfian->zeta < 1) return 0;
  if (unit * zipfian->zeta < zipfian->zeta_of_two) return 1;
  const double part = pow(zipfian->eta * unit - zipfian->eta + 1, 1 / (1 - zipfian->theta));
  const uint64_t rank = (uint64_t)((double)zipfian->count * part);
  return rank < zipfian->count ? rank : zipfian->count - 1;
}

uint64_t ycsb_hash(uint64_t number) {
  uint64_t hash = UINT64_C(0xcbf29ce484222325);
  for (int byte = 0; byte < 8; byte++)
    hash = (hash ^ (number >> (8 * byte) & 0xff)) * 1099511628211U;
  /* YCSB takes the absolute value of the signed result. */
  return hash >> 63 != 0 ? 0 - hash : hash;
}
