#include "leveldb_glue/io/extent.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "controller/host/fork.h"
#include "leveldb_glue/io/descriptors.h"

static size_t alignment_of(const weir_descriptors_t *pool) {
  return pool->direct ? pool->alignment : 1;
}

size_t weir_extent_room(const weir_descriptors_t *pool, size_t bytes) {
  return bytes + 3 * (alignment_of(pool) - 1);
}

/* If the process forks during a direct read into private memory, the data may land in the child's
 * copy of a page instead (open(2)). The child has no use for the buffer, so reading again is
 * enough. */
static ssize_t read_at(const weir_descriptors_t *pool, int descriptor, char *to, size_t bytes,
                       uint64_t offset) {
  for (;;) {
    const uint64_t mark = weir_fork_mark();
    const ssize_t count = pread(descriptor, to, bytes, (off_t)offset);
    if (count <= 0 || !pool->direct || !weir_forked_since(mark)) return count;
  }
}

int weir_extent_read(weir_descriptors_t *pool, weir_file_t *file, uint64_t offset, size_t bytes,
                     char *buffer, weir_extent_t *extent) {
  const size_t alignment = alignment_of(pool);
  const size_t lead_bytes = (size_t)(offset % alignment);
  const size_t needed_bytes = lead_bytes + bytes;
  const size_t whole_bytes = (needed_bytes + alignment - 1) / alignment * alignment;
  *extent = (weir_extent_t){buffer + (alignment - (uintptr_t)buffer % alignment) % alignment,
                            offset - lead_bytes, 0};
  int error = weir_file_acquire(pool, file);
  if (error != 0) return error;
  while (error == 0 && extent->bytes < needed_bytes) {
    /* After a short read, a direct one must resume from an aligned position. */
    const size_t from = extent->bytes - extent->bytes % alignment;
    const ssize_t count = read_at(pool, file->descriptor, extent->data + from, whole_bytes - from,
                                  extent->offset + from);
    if (count < 0) {
      error = errno == EINTR ? 0 : errno;
    } else if (from + (size_t)count > extent->bytes) {
      extent->bytes = from + (size_t)count;
    } else {
      break;
    }
  }
  weir_file_release(pool, file);
  if (error != 0) extent->bytes = 0;
  return error;
}

bool weir_extent_covers(const weir_extent_t *extent, uint64_t offset, size_t bytes) {
  return extent->bytes > 0 && offset >= extent->offset &&
         offset - extent->offset <= extent->bytes &&
         bytes <= extent->bytes - (offset - extent->offset);
}

size_t weir_extent_copy(const weir_extent_t *extent, uint64_t offset, size_t bytes, char *to) {
  if (offset - extent->offset >= extent->bytes) return 0;
  const size_t skip_bytes = (size_t)(offset - extent->offset);
  if (bytes > extent->bytes - skip_bytes) bytes = extent->bytes - skip_bytes;
  memcpy(to, extent->data + skip_bytes, bytes);
  return bytes;
}
