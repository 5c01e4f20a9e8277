#include "bench/compare/results.h"

#include <math.h>
#include <string.h>

#include "bench/compare/cases.h"

double number_in(const json_t *object, const char *key) {
  return json_number_value(json_object_get(object, key));
}

const char *text_in(const json_t *object, const char *key) {
  return json_string_value(json_object_get(object, key));
}

static const json_t *leader(const json_t *result, family_t family, const char *key) {
  const json_t *contenders = json_object_get(result, "contenders"), *best = NULL;
  for (size_t i = 0; i < json_array_size(contenders); i++) {
    const json_t *contender = json_array_get(contenders, i);
    if (strcmp(text_in(contender, "family"), family_name(family)) == 0 &&
        (best == NULL || number_in(contender, key) < number_in(best, key))) {
      best = contender;
    }
  }
  return best;
}

const json_t *best_of_family(const json_t *result, family_t family) {
  return leader(result, family, "ratio");
}

double least_of_family(const json_t *result, family_t family, const char *key) {
  const json_t *best = leader(result, family, key);
  return best != NULL ? number_in(best, key) : NAN;
}
