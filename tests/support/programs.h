/* The small LevelDB programs of tests/leveldb_glue/adapter/programs, which are linked in many ways.
 */
#ifndef WEIR_TESTS_PROGRAMS_H
#define WEIR_TESTS_PROGRAMS_H

#include "tests/support/testing.h"

#define PROGRAMS WEIR_BUILD_DIR "/tests/leveldb_glue/adapter/programs/"
#define PRELOAD "LD_PRELOAD=" WEIR_BUILD_DIR "/libweir_preload.so "

/* Runs one on a new database. */
outcome_t run_program(const char *environment, const char *name);

/* It read its row under that budget, with two hits and no complaint. */
void expect_active(outcome_t outcome, const char *budget_bytes);

void require_preloading(void);

/* Skips a test that puts Weir into one of the machine's programs, if this is a cross-build. */
void require_native_build(void);

size_t count_of_text(const char *text, const char *part);

#endif
