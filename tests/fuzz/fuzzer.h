#ifndef WEIR_TESTS_FUZZER_H
#define WEIR_TESTS_FUZZER_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "cli/support/tool.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define expect(condition) ((condition) ? (void)0 : (warn_user("failed: %s", #condition), abort()))

#endif
