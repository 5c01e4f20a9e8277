/* A LevelDB program for the linking tests. It knows of Weir only if built with WITH_API, reads a
 * row three times, and prints `weir.stats` if the database has it. */
#include <leveldb/c.h>
#include <stdio.h>

#ifdef WITH_API
#include <weir.h>
#endif

int main(int argc, char **argv) {
  char *error = NULL;
  leveldb_t *db = NULL;
  leveldb_options_t *options = leveldb_options_create();
  leveldb_options_set_create_if_missing(options, 1);
  leveldb_options_set_error_if_exists(options, 1);
#ifdef WITH_API
  weir_t *weir = NULL;
  if (weir_create("budget=8M", &weir, &error) == WEIR_OK)
    (void)weir_open(weir, options, argv[argc - 1], &db, &error);
  weir_destroy(weir);
#else
  db = leveldb_open(options, argv[argc - 1], &error);
#endif
  leveldb_options_destroy(options);
  if (db == NULL) {
    (void)fprintf(stderr, "open: %s\n", error);
    leveldb_free(error);
    return 1;
  }
  leveldb_readoptions_t *read = leveldb_readoptions_create();
  leveldb_writeoptions_t *write = leveldb_writeoptions_create();
  leveldb_put(db, write, "key", 3, "value", 5, &error);
  for (int i = 0; i < 3; i++) {
    size_t bytes = 0;
    char *value = leveldb_get(db, read, "key", 3, &bytes, &error);
    printf("%.*s\n", (int)bytes, value);
    leveldb_free(value);
  }
  char *stats = leveldb_property_value(db, "weir.stats");
  printf("%s", stats != NULL ? stats : "plain LevelDB\n");
  leveldb_free(stats);
  leveldb_readoptions_destroy(read);
  leveldb_writeoptions_destroy(write);
  leveldb_close(db);
  return 0;
}
