#include "leveldb_glue/io/witnesses.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "partition/hash.h"

/* Of a file that the process neither owns nor may write, mincore() calls every page resident. */
static int open_named(const char *folder, uint64_t file_number, const char *kind,
                      struct stat *status) {
  char *path = NULL;
  if (asprintf(&path, "%s/%06" PRIu64 ".%s", folder, file_number, kind) < 0) return -1;
  int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor >= 0 &&
      (fstat(descriptor, status) != 0 ||
       (status->st_uid != geteuid() && faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) != 0))) {
    close(descriptor);
    descriptor = -1;
  }
  free(path);
  return descriptor;
}

/* Returns how many pages it has reported on. The mapping is never read, even under mlockall(). */
static size_t read_residence(const char *folder, const weir_witness_t *witness, size_t page_bytes,
                             unsigned char resident[WEIR_WITNESS_PAGES]) {
  struct stat status;
  int descriptor = open_named(folder, witness->file_number, "ldb", &status);
  if (descriptor < 0) descriptor = open_named(folder, witness->file_number, "sst", &status);
  if (descriptor < 0) return 0;
  const uint64_t all_pages = ((uint64_t)status.st_size + page_bytes - 1) / page_bytes;
  const size_t pages = all_pages < WEIR_WITNESS_PAGES ? (size_t)all_pages : WEIR_WITNESS_PAGES;
  const uint64_t offset = witness->place % (all_pages - pages + 1) * page_bytes;
  void *data = mmap(NULL, pages * page_bytes, PROT_NONE, MAP_SHARED, descriptor, (off_t)offset);
  close(descriptor);
  if (data == MAP_FAILED) return 0;
  const bool known = mincore(data, pages * page_bytes, resident) == 0;
  (void)munmap(data, pages * page_bytes);
  return known ? pages : 0;
}

/* A table that has gone leaves its place empty. Its pages were not evicted. */
static void question(weir_witness_t *witness, const char *folder, weir_testimony_t *testimony) {
  const size_t page_bytes = (size_t)sysconf(_SC_PAGESIZE);
  unsigned char resident[WEIR_WITNESS_PAGES];
  const size_t pages = read_residence(folder, witness, page_bytes, resident);
  if (pages == 0) witness->file_number = 0;
  testimony->watched_bytes += pages * page_bytes;
  for (size_t page = 0; page < pages; page++) {
    const uint8_t bit = (uint8_t)(1U << page % 8);
    const bool is = (resident[page] & 1) != 0, was = (witness->resident[page / 8] & bit) != 0;
    if (is == was) continue;
    witness->resident[page / 8] ^= bit;
    witness->changed = true;
    ++*(is ? &testimony->loaded_pages : &testimony->evicted_pages);
  }
}

static uint64_t draw(weir_witnesses_t *witnesses) {
  return weir_hash_word(++witnesses->draws);
}

static void appoint(weir_witnesses_t *witnesses, weir_witness_t *witness, const char *folder,
                    uint64_t file_number) {
  for (int i = 0; i < WEIR_WITNESSES; i++) {
    if (witnesses->tables[i].file_number == file_number) return;
  }
  if (file_number == 0) return;
  *witness = (weir_witness_t){.file_number = file_number, .place = draw(witnesses)};
  question(witness, folder, &(weir_testimony_t){0});
  witness->changed = false;
}

weir_testimony_t weir_witnesses_look(weir_witnesses_t *witnesses, const char *folder,
                                     weir_levels_t *levels, uint64_t recent_table) {
  weir_testimony_t testimony = {0};
  const uint32_t turn = witnesses->turn++ % WEIR_WITNESSES;
  for (uint32_t i = 0; i < WEIR_WITNESSES; i++) {
    weir_witness_t *witness = &witnesses->tables[i];
    if (witness->file_number != 0) question(witness, folder, &testimony);
    if (witness->file_number == 0 || (i == turn && !witness->changed)) {
      appoint(witnesses, witness, folder,
              i % 2 == 0 ? recent_table : weir_levels_pick(levels, draw(witnesses)));
    }
    if (i == turn) witness->changed = false;
  }
  return testimony;
}
