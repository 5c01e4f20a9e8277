#include "bench/stores/engine.h"

void store_check(const char *what, const char *error) {
  if (error != NULL) die("%s error: %s", what, error);
}
