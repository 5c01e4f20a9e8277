#include "bench/compare/own_data.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "bench/compare/child.h"
#include "bench/compare/fixture.h"
#include "bench/stores/folder.h"
#include "bench/stores/original.h"
#include "bench/timing/io_counts.h"

enum { USUAL_BLOOM_BITS = 10 };

/* LevelDB compresses a block only if that saves an eighth. */
static const double COMPRESSED_SHARE = 0.875;

typedef struct survey {
  const char *path;
  store_config_t store;
  sample_t *sample;
  uint64_t rows, key_bytes, value_bytes;
  double share, owed; /* Of the rows, to be sampled; and how many are due. */
} survey_t;

static void count_row(survey_t *survey, const char *key, size_t key_bytes, const char *value,
                      size_t bytes) {
  (void)key;
  (void)value;
  survey->rows++;
  survey->key_bytes += key_bytes;
  survey->value_bytes += bytes;
}

static void sample_row(survey_t *survey, const char *key, size_t key_bytes, const char *value,
                       size_t bytes) {
  survey->owed += survey->share;
  if (survey->owed < 1 || key_bytes >= MAX_KEY_BYTES) return;
  survey->owed -= 1;
  (void)sample_add(survey->sample, key, key_bytes, value, bytes);
}

static void walk(leveldb_t *db, survey_t *survey,
                 void (*visit)(survey_t *survey, const char *key, size_t key_bytes,
                               const char *value, size_t bytes)) {
  leveldb_readoptions_t *options = leveldb_readoptions_create();
  leveldb_readoptions_set_fill_cache(options, 0);
  leveldb_readoptions_set_verify_checksums(options, 1);
  leveldb_iterator_t *iterator = leveldb_create_iterator(db, options);
  for (leveldb_iter_seek_to_first(iterator); leveldb_iter_valid(iterator);
       leveldb_iter_next(iterator)) {
    size_t key_bytes = 0, bytes = 0;
    const char *key = leveldb_iter_key(iterator, &key_bytes);
    const char *value = leveldb_iter_value(iterator, &bytes);
    visit(survey, key, key_bytes, value, bytes);
  }
  char *error = NULL;
  leveldb_iter_get_error(iterator, &error);
  if (error != NULL) die("this LevelDB cannot read the database: %s", error);
  leveldb_iter_destroy(iterator);
  leveldb_readoptions_destroy(options);
}

static void take_sample(int socket, void *context) {
  survey_t *survey = context;
  store_t *store = store_open(&survey->store, NULL, survey->path);
  walk(store->leveldb, survey, count_row);
  const double whole_bytes = (double)(survey->key_bytes + survey->rows * sizeof(sampled_row_t));
  survey->share = fmin((double)survey->sample->room_bytes / fmax(whole_bytes, 1), 1);
  walk(store->leveldb, survey, sample_row);
  io_wait_until_quiet();
  store->methods->close(store);
  child_send(socket, survey, sizeof *survey);
}

void own_data_adopt(suite_t *suite, const char *path, size_t sample_bytes) {
  char *copy = fixture_own_path(suite), *largest = NULL;
  folder_remove(copy);
  (void)fprintf(stderr, "Copying %s to %s\n", path, copy);
  original_copy(path, copy);
  (void)folder_tables(copy, &largest);
  suite->store.bloom_bits =
      largest != NULL && table_has_bloom_filter(largest) ? USUAL_BLOOM_BITS : 0;
  survey_t survey = {.path = copy, .store = suite->store, .sample = sample_create(sample_bytes)};
  survey.store.must_exist = true;
  const child_t child = child_start(take_sample, &survey);
  const bool sampled = child_try_receive(child.socket, &survey, sizeof survey);
  child_stop(&child);
  if (!sampled || survey.sample->count == 0) {
    folder_remove(copy);
    die(sampled ? "'%s' has no rows to read" : "cannot sample the keys of '%s'", path);
  }
  const double table_bytes = (double)folder_table_bytes(copy);
  suite->store.compression =
      table_bytes < COMPRESSED_SHARE * (double)(survey.key_bytes + survey.value_bytes);
  suite->own_rows = survey.rows;
  suite->rows = (rows_config_t){.kind = DATA_SAMPLED,
                                .count = survey.sample->count,
                                .value_bytes = survey.value_bytes / survey.rows,
                                .compression_ratio = suite->store.compression ? 0.5 : 1,
                                .sample = survey.sample};
  printf("%s has %" PRIu64 " rows in %.1f MiB of tables, %s Bloom filters; %" PRIu64
         " keys are sampled.\n",
         path, survey.rows, table_bytes / MEBIBYTE,
         suite->store.bloom_bits > 0 ? "with" : "without", suite->rows.count);
  free(largest);
  free(copy);
}

void own_data_release(suite_t *suite) {
  char *copy = fixture_own_path(suite);
  folder_remove(copy);
  free(copy);
  sample_free(suite->rows.sample);
}
