/* Database folders, handled so that nobody else's file is lost. These die with the cause. */
#ifndef WEIR_BENCH_FOLDER_H
#define WEIR_BENCH_FOLDER_H

#include "cli/support/tool.h"

/* Destroys the LevelDB database at `path`, if there is one, and leaves other files. Refuses a
 * folder that holds no such database but has files that LevelDB would take for its own. */
void folder_destroy_leveldb(const char *path);

/* For folders that `weir compare` made itself: removes one with all its files. */
void folder_remove(const char *path);

/* Fills the new folder `to` with the files of `from`. Tables never change, so they are linked. */
void folder_clone(const char *from, const char *to);

bool folder_is_leveldb(const char *path);

/* Fills the new folder `to` with copies of the files that make up the database in `from`. */
void folder_copy_leveldb(const char *from, const char *to);

uint64_t folder_table_bytes(const char *path);

/* Counts the tables, and gives the path of the largest if `largest` is not NULL. */
uint64_t folder_tables(const char *path, char **largest);

/* Reads every table, so that all are in the page cache. */
void folder_preload(const char *path);

/* Takes every file out of the page cache, unless another process has it mapped. */
void folder_evict(const char *path);

/* Whether `path`, which need not exist yet, is `folder` or lies below it. */
bool folder_contains(const char *folder, const char *path);

/* $TEST_TMPDIR, $TMPDIR or /tmp, followed by "/NAME-UID". The caller frees it. */
char *folder_default(const char *name);

#endif
