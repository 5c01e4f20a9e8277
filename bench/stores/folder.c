#include "bench/stores/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <leveldb/c.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef void (*visitor_t)(void *context, const char *path, const char *name);

static void visit_files(const char *folder, visitor_t visit, void *context) {
  DIR *directory = opendir(folder);
  if (directory == NULL && errno == ENOENT) return;
  if (directory == NULL) die("cannot use '%s': %s", folder, strerror(errno));
  for (const struct dirent *entry; (entry = readdir(directory)) != NULL;) {
    if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0) continue;
    char *path = format_string("%s/%s", folder, entry->d_name);
    visit(context, path, entry->d_name);
    free(path);
  }
  (void)closedir(directory);
}

static bool matches(const char *pattern, const char *name) {
  return fnmatch(pattern, name, FNM_EXTMATCH) == 0;
}

static bool is_table(const char *name) {
  return matches("+([0-9]).@(ldb|sst)", name);
}

typedef struct survey {
  bool has_manifest_pointer, is_rocksdb;
  char *lookalike;
} survey_t;

static void survey_file(void *context, const char *path, const char *name) {
  static const char pointer[] = "MANIFEST-";
  survey_t *survey = context;
  survey->is_rocksdb |= matches("@(IDENTITY|OPTIONS-+([0-9]))", name);
  if (!matches("@(CURRENT|LOCK|LOG|LOG.old|MANIFEST-+([0-9])|+([0-9]).@(log|ldb|sst|dbtmp))", name))
    return;
  if (survey->lookalike == NULL) survey->lookalike = format_string("%s", name);
  FILE *file = strcmp(name, "CURRENT") == 0 ? fopen(path, "re") : NULL;
  if (file == NULL) return;
  char start[sizeof pointer] = "";
  survey->has_manifest_pointer =
      fgets(start, sizeof start, file) != NULL && strcmp(start, pointer) == 0;
  (void)fclose(file);
}

bool folder_is_leveldb(const char *path) {
  survey_t survey = {0};
  visit_files(path, survey_file, &survey);
  free(survey.lookalike);
  return survey.has_manifest_pointer && !survey.is_rocksdb;
}

void folder_destroy_leveldb(const char *path) {
  survey_t survey = {0};
  visit_files(path, survey_file, &survey);
  if (survey.lookalike == NULL) return;
  if (!survey.has_manifest_pointer || survey.is_rocksdb) {
    die("'%s' is not a LevelDB database, but LevelDB would replace its file '%s'; choose another "
        "folder",
        path, survey.lookalike);
  }
  free(survey.lookalike);
  leveldb_options_t *options = leveldb_options_create();
  char *error = NULL;
  leveldb_destroy_db(options, path, &error);
  if (error != NULL) die("cannot destroy the database in '%s': %s", path, error);
  leveldb_options_destroy(options);
}

static void remove_file(void *unused, const char *path, const char *name) {
  (void)unused;
  (void)name;
  if (unlink(path) != 0) die("cannot remove '%s': %s", path, strerror(errno));
}

void folder_remove(const char *path) {
  visit_files(path, remove_file, NULL);
  if (rmdir(path) != 0 && errno != ENOENT) die("cannot remove '%s': %s", path, strerror(errno));
}

/* Reads the file at `path`, and writes it to `copy` unless that is NULL. */
static void read_through(const char *path, FILE *copy) {
  char buffer[1 << 16];
  FILE *file = fopen(path, "rbe");
  if (file == NULL) die("cannot read '%s': %s", path, strerror(errno));
  for (size_t bytes; (bytes = fread(buffer, 1, sizeof buffer, file)) > 0;) {
    if (copy != NULL) (void)fwrite(buffer, 1, bytes, copy);
  }
  if (ferror(file) != 0) die("cannot read '%s': %s", path, strerror(errno));
  (void)fclose(file);
}

static void copy_file(const char *path, const char *to) {
  FILE *copy = create_file(to);
  read_through(path, copy);
  finish_file(copy, to);
}

static void copy_leveldb_file(void *folder, const char *path, const char *name) {
  if (!matches("@(CURRENT|MANIFEST-+([0-9])|+([0-9]).@(log|ldb|sst))", name)) return;
  char *to = format_string("%s/%s", (const char *)folder, name);
  copy_file(path, to);
  free(to);
}

void folder_copy_leveldb(const char *from, const char *to) {
  folder_create(to);
  visit_files(from, copy_leveldb_file, (void *)to);
}

static void clone_file(void *folder, const char *path, const char *name) {
  char *to = format_string("%s/%s", (const char *)folder, name);
  if (!is_table(name) || link(path, to) != 0) copy_file(path, to);
  free(to);
}

void folder_clone(const char *from, const char *to) {
  folder_create(to);
  visit_files(from, clone_file, (void *)to);
}

typedef struct census {
  uint64_t tables, bytes;
  off_t largest_bytes;
  char *largest;
} census_t;

static void count_table(void *context, const char *path, const char *name) {
  census_t *census = context;
  struct stat status;
  if (!is_table(name) || stat(path, &status) != 0) return;
  census->tables++;
  census->bytes += (uint64_t)status.st_size;
  if (status.st_size <= census->largest_bytes) return;
  free(census->largest);
  census->largest = format_string("%s", path);
  census->largest_bytes = status.st_size;
}

uint64_t folder_tables(const char *path, char **largest) {
  census_t census = {0};
  visit_files(path, count_table, &census);
  if (largest != NULL) {
    *largest = census.largest;
  } else {
    free(census.largest);
  }
  return census.tables;
}

uint64_t folder_table_bytes(const char *path) {
  census_t census = {0};
  visit_files(path, count_table, &census);
  free(census.largest);
  return census.bytes;
}

static void evict_file(void *unused, const char *path, const char *name) {
  (void)unused;
  (void)name;
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) die("cannot read '%s': %s", path, strerror(errno));
  (void)fdatasync(descriptor); /* Dirty pages would stay. */
  (void)posix_fadvise(descriptor, 0, 0, POSIX_FADV_DONTNEED);
  (void)close(descriptor);
}

void folder_evict(const char *path) {
  visit_files(path, evict_file, NULL);
}

static void preload_table(void *unused, const char *path, const char *name) {
  (void)unused;
  if (is_table(name)) read_through(path, NULL);
}

void folder_preload(const char *path) {
  visit_files(path, preload_table, NULL);
}

bool folder_contains(const char *folder, const char *path) {
  char *at = format_string("%s%s", *path == '/' ? "" : "./", path), *real = NULL;
  for (char *slash; (real = realpath(at, NULL)) == NULL && (slash = strrchr(at, '/')) != NULL;)
    *slash = '\0';
  bool within = false;
  for (char *end = real != NULL ? real + strlen(real) : NULL; end != NULL && !within;
       end = strrchr(real, '/')) {
    *end = '\0';
    within = same_file(real, folder);
  }
  free(real);
  free(at);
  return within;
}

char *folder_default(const char *name) {
  const char *parent = getenv("TEST_TMPDIR");
  if (parent == NULL || *parent == '\0') parent = getenv("TMPDIR");
  if (parent == NULL || *parent == '\0') parent = "/tmp";
  return format_string("%s/%s-%lu", parent, name, (unsigned long)geteuid());
}
