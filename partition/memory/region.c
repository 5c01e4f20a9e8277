#include "partition/memory/region.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "partition/memory/pages.h"

struct weir_mapping {
  struct weir_mapping *older;
  char *base;
  size_t bytes;
};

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
  mapping->base = weir_pages_map(mapping->bytes);
  if (mapping->base == NULL) {
    free(mapping);
    return false;
  }
  if (keep_bytes > 0) memcpy(mapping->base, region->base, keep_bytes);
  if (old_bytes > 0) weir_pages_retire(region->base, old_bytes);
  mapping->older = region->mappings;
  region->mappings = mapping;
  region->base = mapping->base;
  region->bytes = mapping->bytes;
  return true;
}

void weir_region_trim(weir_region_t *region, size_t keep_bytes) {
  const size_t start = whole_pages(keep_bytes);
  if (start >= region->bytes) return;
  weir_pages_release(region->base + start, region->bytes - start);
}

void weir_region_shed(weir_region_t *region, size_t keep_bytes) {
  if (region->mappings == NULL) return;
  weir_region_trim(region, keep_bytes);
  for (struct weir_mapping *old = region->mappings->older; old != NULL; old = old->older)
    weir_pages_retire(old->base, old->bytes);
}

void weir_region_destroy(weir_region_t *region) {
  while (region->mappings != NULL) {
    struct weir_mapping *mapping = region->mappings;
    region->mappings = mapping->older;
    (void)munmap(mapping->base, mapping->bytes);
    free(mapping);
  }
}
