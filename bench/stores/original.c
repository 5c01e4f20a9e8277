#include "bench/stores/original.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bench/stores/folder.h"

/* A manifest opens with a log record's header, then the comparator's tag, size and name. */
enum { RECORD_HEADER_BYTES = 7, COMPARATOR_TAG = 1, START_BYTES = 256 };
enum { FOOTER_BYTES = 48, MAX_META_INDEX_BYTES = 1024 };

/* Returns the bytes read, which a zero follows. */
static size_t read_start(const char *folder, const char *name, char start[START_BYTES]) {
  char *path = format_string("%s/%s", folder, name);
  FILE *file = fopen(path, "rbe");
  if (file == NULL) die("cannot read '%s': %s", path, strerror(errno));
  const size_t bytes = fread(start, 1, START_BYTES - 1, file);
  start[bytes] = '\0';
  (void)fclose(file);
  free(path);
  return bytes;
}

static void check_comparator(const char *path) {
  char manifest[START_BYTES], start[START_BYTES];
  (void)read_start(path, "CURRENT", manifest);
  manifest[strcspn(manifest, "\n")] = '\0';
  const size_t bytes = read_start(path, manifest, start), name_at = RECORD_HEADER_BYTES + 2;
  if (bytes < name_at || start[RECORD_HEADER_BYTES] != COMPARATOR_TAG) return;
  const size_t name_bytes = (uint8_t)start[name_at - 1];
  if (name_bytes > INT8_MAX || name_at + name_bytes > bytes)
    return; /* Opening the copy will tell. */
  start[name_at + name_bytes] = '\0';
  if (strcmp(start + name_at, "leveldb.BytewiseComparator") != 0) {
    die("'%s' has the custom comparator '%s', which only its own program knows; try weir run on "
        "that program instead",
        path, start + name_at);
  }
}

/* LevelDB locks with fcntl, and its ports to other languages with flock. */
static void check_unused(const char *path) {
  char *name = format_string("%s/LOCK", path);
  const int descriptor = open(name, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0 && errno != ENOENT) die("cannot read '%s': %s", name, strerror(errno));
  free(name);
  if (descriptor < 0) return;
  struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
  if ((fcntl(descriptor, F_GETLK, &lock) == 0 && lock.l_type != F_UNLCK) ||
      (flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK)) {
    die("'%s' is in use; stop the program that has it open, or give a backup", path);
  }
  (void)close(descriptor);
}

void original_check(const char *path) {
  if (access(path, R_OK | X_OK) != 0) die("cannot use '%s': %s", path, strerror(errno));
  if (!folder_is_leveldb(path)) die("'%s' is not a LevelDB database", path);
  check_unused(path);
  check_comparator(path);
}

void original_copy(const char *path, const char *to) {
  struct stat before = {0}, after = {0};
  (void)stat(path, &before);
  check_unused(path);
  folder_copy_leveldb(path, to);
  /* Opening a database renames files in its folder. */
  (void)stat(path, &after);
  if (before.st_mtim.tv_sec != after.st_mtim.tv_sec ||
      before.st_mtim.tv_nsec != after.st_mtim.tv_nsec)
    die("'%s' is in use: it changed while it was being copied", path);
}

bool table_has_bloom_filter(const char *path) {
  static const char name[] = "filter.leveldb.BuiltinBloomFilter2";
  FILE *file = fopen(path, "rbe");
  if (file == NULL) die("cannot read '%s': %s", path, strerror(errno));
  /* The footer opens with the offset of the block that names the filter. */
  uint64_t offset = 0;
  const bool has_footer = fseeko(file, -FOOTER_BYTES, SEEK_END) == 0;
  for (int shift = 0, byte = 0x80; has_footer && byte >= 0x80 && shift < 63; shift += 7) {
    byte = fgetc(file);
    offset |= (uint64_t)(byte & 0x7f) << shift;
  }
  char block[MAX_META_INDEX_BYTES];
  const size_t bytes =
      fseeko(file, (off_t)offset, SEEK_SET) == 0 ? fread(block, 1, sizeof block, file) : 0;
  (void)fclose(file);
  return memmem(block, bytes, name, sizeof name - 1) != NULL;
}
