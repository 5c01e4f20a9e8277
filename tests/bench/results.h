/* Reading the JSON of `weir bench` and `weir compare`. */
#ifndef WEIR_TESTS_BENCH_RESULTS_H
#define WEIR_TESTS_BENCH_RESULTS_H

#include <jansson.h>

#include "tests/support/testing.h"

static inline json_t *parse(const char *text) {
  json_t *document = json_loads(text, 0, NULL);
  require(document != NULL);
  return document;
}

static inline const json_t *element(const json_t *document, const char *array, size_t index) {
  return json_array_get(json_object_get(document, array), index);
}

static inline double field(const json_t *document, const char *array, size_t index,
                           const char *key) {
  const json_t *value = json_object_get(element(document, array, index), key);
  require(json_is_number(value));
  return json_number_value(value);
}

#endif
