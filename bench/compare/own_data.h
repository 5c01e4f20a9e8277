/* A user's own database as the data set. */
#ifndef WEIR_BENCH_COMPARE_OWN_DATA_H
#define WEIR_BENCH_COMPARE_OWN_DATA_H

#include "bench/compare/compare.h"

/* Copies the database at `path` into the suite's folder, and sets the suite's rows and table format
 * from the copy. The sampled keys take at most `sample_bytes` of memory. */
void own_data_adopt(suite_t *suite, const char *path, size_t sample_bytes);

/* Removes the copy. */
void own_data_release(suite_t *suite);

#endif
