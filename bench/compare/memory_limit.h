/* How much memory the paged regime has. */
#ifndef WEIR_BENCH_COMPARE_MEMORY_LIMIT_H
#define WEIR_BENCH_COMPARE_MEMORY_LIMIT_H

/* For this process and its page cache: what the machine has available, or its control group's limit
 * if that is less. Infinity if neither is known. */
double available_memory_bytes(void);

#endif
