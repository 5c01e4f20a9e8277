#include "bench/compare/verdict.h"

#include <inttypes.h>
#include <string.h>

#include "bench/compare/cases.h"
#include "bench/compare/results.h"

/* Speeds within this factor count as the same. */
static const double NOISE = 1.05;

static const char *const SITUATIONS[REGIMES] = {
    [REGIME_STORAGE] =
        "When every miss goes to the device, against LevelDB tuned for the same memory",
    [REGIME_WARM] = "With all of it in the page cache, against LevelDB tuned for the same memory",
    [REGIME_PAGED] = "Starting cold in the memory that this run had, against LevelDB as shipped"};

static const char *describe_workload(const char *name) {
  static const char *const phrases[][2] = {{"skewed", "gets that favour scattered keys"},
                                           {"snapshot", "gets through snapshots"},
                                           {"clustered", "gets that favour ranges of keys"},
                                           {"uniform", "gets spread evenly"},
                                           {"pages", "short scans"},
                                           {"social", "a mix of gets, puts and scans"},
                                           {"fewputs", "a few puts among gets"},
                                           {"trace", "your trace"}};
  for (size_t i = 0; i < COUNT_OF(phrases); i++) {
    if (strcmp(phrases[i][0], name) == 0) return phrases[i][1];
  }
  return name;
}

static void print_sentence(const json_t *result, const json_t *stock) {
  const json_t *weir = best_of_family(result, FAMILY_WEIR);
  const double ratio = number_in(stock, "ratio");
  printf("  On %s, Weir ", describe_workload(text_in(result, "workload")));
  if (ratio > NOISE && number_in(stock, "ratio_low") > 1) {
    printf("is %.2f times as fast", ratio);
  } else if (ratio < 1 / NOISE && number_in(stock, "ratio_high") < 1) {
    printf("is %.0f%% slower", 100 * (1 - ratio));
  } else {
    printf("makes no clear difference in speed");
  }
  if (strcmp(text_in(result, "regime"), regime_name(REGIME_WARM)) != 0) {
    printf(". It reads %.2f KiB per operation instead of %.2f",
           number_in(weir, "read_bytes_per_op") / KIBIBYTE,
           number_in(stock, "read_bytes_per_op") / KIBIBYTE);
  }
  printf(".\n");
}

static void print_caveats(const suite_t *suite, double budget_bytes) {
  const sample_t *sample = suite->rows.sample;
  printf(suite->trace != NULL
             ? "The trace's keys were hashed to rows of the database, so neighbours were not kept "
               "together.\n"
             : "These are made-up reads of your keys. --trace runs a recording of your own.\n");
  if (sample->count < suite->own_rows &&
      (double)(sample->key_bytes + sample->value_bytes) < 2 * budget_bytes) {
    printf("Only %" PRIu64 " of the %" PRIu64
           " rows were asked for, and much of that fits in the budget. Reads\n"
           "that range over all rows would gain less.\n",
           sample->count, suite->own_rows);
  }
}

void print_verdict(const suite_t *suite, const json_t *cases) {
  const double budget_bytes = number_in(json_array_get(cases, 0), "budget_bytes");
  printf("\nWhat Weir would gain on this database with a budget of %.4g MiB\n",
         budget_bytes / MEBIBYTE);
  for (regime_t regime = 0; regime < REGIMES; regime++) {
    bool first = true;
    for (size_t i = 0; i < json_array_size(cases); i++) {
      const json_t *result = json_array_get(cases, i),
                   *stock = best_of_family(result, FAMILY_STOCK);
      if (stock == NULL || strcmp(text_in(result, "regime"), regime_name(regime)) != 0) continue;
      if (first) printf("%s:\n", SITUATIONS[regime]);
      first = false;
      print_sentence(result, stock);
    }
  }
  print_caveats(suite, budget_bytes);
}
