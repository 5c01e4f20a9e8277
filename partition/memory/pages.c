#include "partition/memory/pages.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

size_t weir_page_bytes(void) {
  return (size_t)sysconf(_SC_PAGESIZE);
}

/* Without access rights, even a locked mapping starts empty. */
static char *map_closed(size_t bytes) {
  char *start = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return start != MAP_FAILED ? start : NULL;
}

static bool release_unless_locked(char *start, size_t bytes) {
  return madvise(start, bytes, MADV_DONTNEED) == 0 || errno != EINVAL;
}

void weir_pages_retire(char *start, size_t bytes) {
  if (release_unless_locked(start, bytes)) return;
  (void)munlock(start, bytes);
  (void)madvise(start, bytes, MADV_DONTNEED);
}

void weir_pages_release(char *start, size_t bytes) {
  if (release_unless_locked(start, bytes)) return;
  weir_pages_retire(start, bytes);
  (void)mlock2(start, bytes, MLOCK_ONFAULT);
}

char *weir_pages_map(size_t bytes) {
  char *start = map_closed(bytes);
  if (start == NULL) return NULL;
  /* A huge page would make the first touch cost more than many shards are allowed. */
  (void)madvise(start, bytes, MADV_NOHUGEPAGE);
  weir_pages_release(start, bytes);
  if (mprotect(start, bytes, PROT_READ | PROT_WRITE) == 0) return start;
  (void)munmap(start, bytes);
  return NULL;
}

bool weir_page_is_resident(char *page) {
  unsigned char state = 0;
  return mincore(page, 1, &state) == 0 && (state & 1) != 0;
}

bool weir_page_is_locked(char *page) {
  return !release_unless_locked(page, weir_page_bytes());
}

bool weir_new_pages_are_locked(void) {
  char *page = map_closed(weir_page_bytes());
  if (page == NULL) return false;
  const bool locked = weir_page_is_locked(page);
  (void)munmap(page, weir_page_bytes());
  return locked;
}
