/* The process's memory as the kernel counts it, held against the promise. */
#ifndef WEIR_TESTS_MEMORY_H
#define WEIR_TESTS_MEMORY_H

#include "tests/support/database.h"

double anonymous_bytes(void);

/* The same, after the heap has returned what it can. */
double baseline(void);

double promised_bytes(uint64_t budget_bytes);

/* False under a sanitizer or another allocator, which return freed pages when they see fit. */
bool uses_glibc_heap(void);

#define assert_growth(baseline_bytes, most_bytes) \
  if (uses_glibc_heap()) assert_between(anonymous_bytes() - (baseline_bytes), -INFINITY, most_bytes)
#define assert_within_budget(baseline_bytes, budget_bytes) \
  assert_growth(baseline_bytes, promised_bytes(budget_bytes))

/* Gets a row that `weir bench` wrote, whatever its value. */
void get_any(const database_t *database, uint64_t row);

#endif
