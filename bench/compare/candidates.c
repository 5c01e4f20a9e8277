#include "bench/compare/candidates.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "bench/compare/cases.h"

/* LevelDB keeps this many of max_open_files for other files, and never fewer tables than that. */
enum { OTHER_FILES = 10, LEAST_TABLES = 64, ALL_FILES = 50000 };

enum { TRIM_STEP_BYTES = 64 << 10 };

static const double SHARE_STEP = 0.05, MOST_COMPRESSED_SHARE = 0.9;

/* The rest is for RocksDB's code, memtables and compactions. */
static const double DIRECT_MEMORY_SHARE = 0.7;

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
    if (all_fit && (tables >= (double)facts->tables || match_case->regime != REGIME_STORAGE))
      continue;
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
    if (match_case->regime == REGIME_STORAGE || i % 2 == 0)
      add_rocksdb(lineup, match_case, row_shares[i], false, true);
    if (i < (match_case->regime == REGIME_STORAGE ? 2 : 1))
      add_rocksdb(lineup, match_case, row_shares[i], false, false);
    if (i % 2 == 0 && match_case->regime == REGIME_STORAGE)
      add_rocksdb(lineup, match_case, row_shares[i], true, true);
  }
}

static void add_static(lineup_t *lineup, const match_case_t *match_case, family_t family,
                       split_t split) {
  const double slack = 1e-9;
  if (fmin(fmin(split.data_share, split.block_share), split.compressed_share) < -slack ||
      split.data_share + split.block_share > 1 + slack ||
      split.compressed_share > MOST_COMPRESSED_SHARE + slack)
    return;
  contender_t *contender = lineup_add(lineup, match_case, family);
  contender->split = split;
  (void)snprintf(contender->label, LABEL_BYTES,
                 "policy=static,data_share=%.2f,block_share=%.2f,compressed_share=%.2f%s",
                 fabs(split.data_share), fabs(split.block_share), fabs(split.compressed_share),
                 family == FAMILY_STATIC_SKIP ? ",filters=skip" : "");
  drop_last_if_repeated(lineup);
}

/* Of what the compressed cache leaves, the part that the metadata does not need. */
static double spare_share(const match_case_t *match_case, const fixture_facts_t *facts,
                          double compressed_share) {
  const double left_bytes = (double)match_case->budget_bytes * (1 - compressed_share);
  return fmax(floor((1 - facts->metadata_bytes / left_bytes) / SHARE_STEP), 0) * SHARE_STEP;
}

static void list_static(const match_case_t *match_case, const fixture_facts_t *facts,
                        family_t family, lineup_t *lineup) {
  static const double compressed_shares[] = {0.3, 0.6, 0.8, 0.9};
  for (int step = 0; step <= 6; step++)
    add_static(lineup, match_case, family, (split_t){step * 0.15, 0, 0});
  add_static(lineup, match_case, family, (split_t){0, 0.1, 0});
  add_static(lineup, match_case, family, (split_t){0, 0.4, 0});
  add_static(lineup, match_case, family, (split_t){0, spare_share(match_case, facts, 0), 0});
  /* When warm, the page cache holds every compressed block already. */
  if (match_case->regime != REGIME_STORAGE) return;
  for (size_t i = 0; i < COUNT_OF(compressed_shares); i++) {
    const double share = compressed_shares[i], spare = spare_share(match_case, facts, share);
    add_static(lineup, match_case, family, (split_t){spare, 0, share});
    add_static(lineup, match_case, family, (split_t){0, spare, share});
  }
}

void list_candidates(const match_case_t *match_case, const fixture_facts_t *facts, family_t family,
                     lineup_t *lineup) {
  if (family == FAMILY_STOCK) {
    list_stock(match_case, facts, lineup);
  } else if (family == FAMILY_ROCKSDB) {
    list_rocksdb(match_case, lineup);
  } else {
    list_static(match_case, facts, family, lineup);
  }
}

/* With direct I/O, RocksDB's caches get the memory that the others have as page cache. */
static void list_paged_rocksdb(const match_case_t *match_case, double data_bytes,
                               lineup_t *lineup) {
  static const struct {
    store_io_t io;
    double row_share, block_share;
  } settings[] = {{STORE_IO_DIRECT, 0, 1},
                  {STORE_IO_DIRECT, 0.75, 0.25},
                  {STORE_IO_PREAD, 0, 0.2},
                  {STORE_IO_PREAD, 0.6, 0.2}};
  const double budget_bytes = (double)match_case->budget_bytes;
  const double direct_bytes = fmax(
      budget_bytes, fmin(DIRECT_MEMORY_SHARE * match_case->suite->available_bytes, data_bytes));
  for (size_t i = 0; i < COUNT_OF(settings); i++) {
    if (settings[i].row_share > 0 && match_case->workload.proportions[OP_SCAN] == 1) continue;
    const bool direct = settings[i].io == STORE_IO_DIRECT;
    contender_t *contender = lineup_add(lineup, match_case, FAMILY_ROCKSDB);
    store_config_t *store = &contender->store;
    store->rocksdb = true;
    store->skips_last_filters = match_case->workload.proportions[OP_READ_MISSING] +
                                    match_case->workload.proportions[OP_SPEND] ==
                                0;
    store->io = settings[i].io;
    store->row_cache_bytes =
        (int64_t)((direct ? direct_bytes : budget_bytes) * settings[i].row_share);
    store->cache_bytes =
        (int64_t)((direct ? direct_bytes : budget_bytes) * settings[i].block_share);
    (void)snprintf(contender->label, LABEL_BYTES, "%s,rows=%.1fM,blocks=%.1fM%s",
                   direct ? "direct" : "pread", (double)store->row_cache_bytes / MEBIBYTE,
                   (double)store->cache_bytes / MEBIBYTE,
                   store->skips_last_filters ? ",filters_for_hits" : "");
  }
}

void list_paged(const match_case_t *match_case, double data_bytes, family_t family,
                lineup_t *lineup) {
  if (family == FAMILY_ROCKSDB) list_paged_rocksdb(match_case, data_bytes, lineup);
  if (family != FAMILY_STOCK && family != FAMILY_STOCK_RANDOM) return;
  contender_t *contender = lineup_add(lineup, match_case, family);
  if (family == FAMILY_STOCK_RANDOM) contender->store.io = STORE_IO_RANDOM;
  (void)snprintf(contender->label, LABEL_BYTES, "%s",
                 family == FAMILY_STOCK ? "as shipped" : "no kernel read-ahead");
}

void refine_candidates(const match_case_t *match_case, contender_t best, lineup_t *lineup) {
  /* In steps. The metadata cache takes up the difference. */
  static const split_t moves[] = {{-2, 0, 0}, {-1, 0, 0}, {1, 0, 0},  {2, 0, 0},
                                  {-2, 2, 0}, {2, -2, 0}, {0, -1, 0}, {0, 1, 0},
                                  {0, 0, -2}, {0, 0, -1}, {0, 0, 1},  {0, 0, 2}};
  if (!runs_weir(&best)) return;
  for (const split_t *move = moves; move < moves + COUNT_OF(moves); move++) {
    if (move->compressed_share != 0 && best.split.compressed_share == 0) continue;
    add_static(lineup, match_case, best.family,
               (split_t){best.split.data_share + move->data_share * SHARE_STEP,
                         best.split.block_share + move->block_share * SHARE_STEP,
                         best.split.compressed_share + move->compressed_share * SHARE_STEP});
  }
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
