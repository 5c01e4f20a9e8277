/* Someone's own database, which is only ever read, and never opened. These die with the cause. */
#ifndef WEIR_BENCH_STORES_ORIGINAL_H
#define WEIR_BENCH_STORES_ORIGINAL_H

#include "cli/support/tool.h"

/* Refuses what is not a LevelDB database, is in use, or has a custom comparator. */
void original_check(const char *path);

/* Fills the new folder `to`. Even a link would touch the original's inodes and share its pages. */
void original_copy(const char *path, const char *to);

/* Whether the table file has a filter of LevelDB's built-in policy. */
bool table_has_bloom_filter(const char *path);

#endif
