#include "partition/region.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

struct weir_mapping {
  struct weir_mapping *older;
  char *base;
  size_t bytes;
};

size_t weir_page_bytes(void) {
  return (size_t)sysconf(_SC_PAGESIZE);
}

static size_t whole_pages(size_t bytes) {
  const size_t page = weir_page_bytes();
  return (bytes + page - 1) / page * page;
}

bool weir_region_reserve(weir_region_t *region, size_t bytes, size_t keep_bytes) {
  const size_t old_bytes = region->bytes;
  if (bytes <= old_bytes) return true;
  struct weir_mapping *mapping = malloc(sizeof *mapping);
  if (mapping == NULL) return false;
  mapping->bytes = whole_pages(bytes > 2 * old_bytes ? bytes : 2 * old_bytes);
  mapping->base = mmap(NULL, mapping->bytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapping->base == MAP_FAILED) {
    free(mapping);
    return false;
  }
  /* A huge page would make the first touch cost more than many shards are allowed. */
  (void)madvise(mapping->base, mapping->bytes, MADV_NOHUGEPAGE);
  if (keep_bytes > 0) memcpy(mapping->base, region->base, keep_bytes);
  weir_region_trim(region, 0);
  mapping->older = region->mappings;
  region->mappings = mapping;
  region->base = mapping->base;
  region->bytes = mapping->bytes;
  return true;
}

void weir_region_trim(weir_region_t *region, size_t keep_bytes) {
  const size_t start = whole_pages(keep_bytes);
  if (start >= region->bytes) return;
  (void)madvise(region->base + start, region->bytes - start, MADV_DONTNEED);
}

void weir_region_destroy(weir_region_t *region) {
  while (region->mappings != NULL) {
    struct weir_mapping *mapping = region->mappings;
    region->mappings = mapping->older;
    (void)munmap(mapping->base, mapping->bytes);
    free(mapping);
  }
}
