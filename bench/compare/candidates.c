#include "bench/compare/candidates.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "bench/compare/cases.h"

/* LevelDB keeps this many of max_open_files for other files, and never fewer tables than that. */
enum { OTHER_FILES = 10, LEAST_TABLES = 64, ALL_FILES = 50000 };

enum { TRIM_STEP_BYTES = 64 << 10 };

contender_t *lineup_add(lineup_t *lineup, const match_case_t *match_case, family_t family) {
  if (lineup->count == MAX_CONTENDERS) die("more than %d contenders", MAX_CONTENDERS);
  contender_t *contender = &lineup->contenders[lineup->count++];
  *contender = (contender_t){.family = family, .store = match_case->suite->store};
  return contender;
}

static void drop_last_if_repeated(lineup_t *lineup) {
  for (size_t i = 0; i + 1 < lineup->count; i++) {
    if (strcmp(lineup->contenders[i].label, lineup->contenders[lineup->count - 1].label) != 0)
      continue;
    lineup->count--;
    return;
  }
}

static void add_stock(lineup_t *lineup, const match_case_t *match_case, int64_t open_files,
                      double cache_bytes) {
  contender_t *contender = lineup_add(lineup, match_case, FAMILY_STOCK);
  contender->store.open_files = open_files;
  contender->store.cache_bytes = (int64_t)fmax(cache_bytes, 0);
  (void)snprintf(contender->label, LABEL_BYTES, "open_files=%" PRId64 ",blocks=%.1fM", open_files,
                 (double)contender->store.cache_bytes / MEBIBYTE);
  drop_last_if_repeated(lineup);
}

static void list_stock(const match_case_t *match_case, const fixture_facts_t *facts,
                       lineup_t *lineup) {
  static const double table_shares[] = {1, 0.85, 0.5, 0.2};
  const double budget_bytes = (double)match_case->budget_bytes;
  const double table_bytes = facts->metadata_bytes / (double)facts->tables;
  /* A limit equal to the number of tables would not hold them all: it is split over 16 shards. */
  if (facts->metadata_bytes <= budget_bytes) {
    add_stock(lineup, match_case, ALL_FILES, budget_bytes - facts->metadata_bytes);
    add_stock(lineup, match_case, ALL_FILES, (budget_bytes - facts->metadata_bytes) / 4);
    add_stock(lineup, match_case, ALL_FILES, 0);
  }
  for (size_t i = 0; i < COUNT_OF(table_shares); i++) {
    const double tables = fmax(floor(table_shares[i] * budget_bytes / table_bytes), LEAST_TABLES);
    /* Reopening a mapped table costs far more than its memory could save as blocks. */
    const bool all_fit = facts->metadata_bytes <= budget_bytes;
    if (all_fit && (tables >= (double)facts->tables || !match_case->storage)) continue;
    add_stock(lineup, match_case, (int64_t)tables + OTHER_FILES,
              budget_bytes - tables * table_bytes);
  }
}

static void add_rocksdb(lineup_t *lineup, const match_case_t *match_case, double row_share,
                        bool partitioned, bool skips_filters) {
  contender_t *contender = lineup_add(lineup, match_case, FAMILY_ROCKSDB);
  store_config_t *store = &contender->store;
  store->rocksdb = true;
  store->partitioned = partitioned;
  store->skips_last_filters = skips_filters;
  store->row_cache_bytes = (int64_t)((double)match_case->budget_bytes * row_share);
  store->cache_bytes = match_case->budget_bytes - store->row_cache_bytes;
  (void)snprintf(contender->label, LABEL_BYTES, "rows=%.0f%%%s%s", 100 * row_share,
                 partitioned ? ",partitioned" : "", skips_filters ? ",filters_for_hits" : "");
}

static void list_rocksdb(const match_case_t *match_case, lineup_t *lineup) {
  static const double row_shares[] = {0, 0.4, 0.6, 0.75, 0.88};
  for (size_t i = 0; i < COUNT_OF(row_shares); i++) {
    if (match_case->storage || i % 2 == 0)
      add_rocksdb(lineup, match_case, row_shares[i], false, true);
    if (i < (match_case->storage ? 2 : 1))
      add_rocksdb(lineup, match_case, row_shares[i], false, false);
    if (i % 2 == 0 && match_case->storage)
      add_rocksdb(lineup, match_case, row_shares[i], true, true);
  }
}

static void add_static(lineup_t *lineup, const match_case_t *match_case, family_t family,
                       double data_share, double block_share) {
  if (data_share < -1e-9 || data_share + block_share > 1 + 1e-9) return;
  contender_t *contender = lineup_add(lineup, match_case, family);
  contender->data_share = data_share;
  (void)snprintf(contender->label, LABEL_BYTES, "policy=static,data_share=%.2f,block_share=%.2f%s",
                 fabs(data_share), block_share,
                 family == FAMILY_STATIC_SKIP ? ",filters=skip" : "");
  drop_last_if_repeated(lineup);
}

void list_candidates(const match_case_t *match_case, const fixture_facts_t *facts, family_t family,
                     lineup_t *lineup) {
  if (family == FAMILY_STOCK) {
    list_stock(match_case, facts, lineup);
  } else if (family == FAMILY_ROCKSDB) {
    list_rocksdb(match_case, lineup);
  } else {
    for (int step = 0; step <= 6; step++) add_static(lineup, match_case, family, step * 0.15, 0);
    add_static(lineup, match_case, family, 0, 0.1);
    add_static(lineup, match_case, family, 0, 0.4);
  }
}

void refine_candidates(const match_case_t *match_case, contender_t best, lineup_t *lineup) {
  if (!runs_weir(&best)) return;
  for (int step = -2; step <= 2; step++)
    add_static(lineup, match_case, best.family, best.data_share + step * 0.05, 0);
  add_static(lineup, match_case, best.family, best.data_share - 0.1, 0.1);
}

void add_trimmed(lineup_t *lineup, size_t index, double excess_bytes) {
  contender_t trimmed = lineup->contenders[index];
  store_config_t *store = &trimmed.store;
  int64_t *cache_bytes = store->row_cache_bytes > 0 ? &store->row_cache_bytes : &store->cache_bytes;
  const int64_t cut_bytes = ((int64_t)excess_bytes / TRIM_STEP_BYTES + 1) * TRIM_STEP_BYTES;
  if (cut_bytes >= *cache_bytes || lineup->count == MAX_CONTENDERS) return;
  *cache_bytes -= cut_bytes;
  const size_t used = strlen(trimmed.label);
  (void)snprintf(trimmed.label + used, LABEL_BYTES - used, ",less %.2fM",
                 (double)cut_bytes / MEBIBYTE);
  lineup->contenders[lineup->count++] = trimmed;
}
