#include "leveldb_glue/descriptors.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "controller/message.h"

/* Every Linux file system that has direct I/O takes this alignment. */
enum { SAFE_ALIGNMENT = 4096 };

static _Atomic(uint32_t) process_count;

void weir_descriptors_init(weir_descriptors_t *pool, uint32_t most, bool direct) {
  struct rlimit limit;
  const bool limited = getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur / 2 < UINT32_MAX;
  *pool = (weir_descriptors_t){
      .direct = direct,
      .most = most,
      .most_in_process = limited ? (uint32_t)(limit.rlim_cur / 2) : UINT32_MAX};
  pthread_mutex_init(&pool->lock, NULL);
}

void weir_descriptors_destroy(weir_descriptors_t *pool) {
  pthread_mutex_destroy(&pool->lock);
}

weir_status_t weir_descriptors_probe(const char *directory, char **message) {
  char *path = NULL;
  if (asprintf(&path, "%s/CURRENT", directory) < 0) return weir_out_of_memory(message);
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_DIRECT);
  const bool refused = descriptor < 0 && errno == EINVAL;
  if (descriptor >= 0) close(descriptor);
  free(path);
  if (!refused) return WEIR_OK;
  return weir_fail(message, WEIR_IO,
                   "io=direct: the file system of '%s' does not support O_DIRECT; use io=pread",
                   directory);
}

static uint32_t direct_alignment(int descriptor) {
#ifdef STATX_DIOALIGN
  struct statx status;
  if (statx(descriptor, "", AT_EMPTY_PATH, STATX_DIOALIGN, &status) == 0 &&
      (status.stx_mask & STATX_DIOALIGN) != 0 && status.stx_dio_offset_align != 0) {
    return status.stx_dio_offset_align > status.stx_dio_mem_align ? status.stx_dio_offset_align
                                                                  : status.stx_dio_mem_align;
  }
#else
  (void)descriptor;
#endif
  return SAFE_ALIGNMENT;
}

static void unlink_idle(weir_descriptors_t *pool, const weir_file_t *file) {
  *(file->older != NULL ? &file->older->newer : &pool->oldest) = file->newer;
  *(file->newer != NULL ? &file->newer->older : &pool->newest) = file->older;
}

static void close_idle(weir_descriptors_t *pool, weir_file_t *file) {
  unlink_idle(pool, file);
  close(file->descriptor);
  file->open = false;
  pool->count--;
  process_count--;
}

static void trim(weir_descriptors_t *pool, uint32_t spare) {
  while (pool->oldest != NULL &&
         (pool->count + spare > pool->most || process_count + spare > pool->most_in_process)) {
    close_idle(pool, pool->oldest);
  }
}

/* Called with the lock, which it gives up during the system call. */
static int open_file(weir_descriptors_t *pool, weir_file_t *file) {
  trim(pool, 1);
  while (!file->open) {
    pthread_mutex_unlock(&pool->lock);
    const int descriptor = open(file->path, O_RDONLY | O_CLOEXEC | (pool->direct ? O_DIRECT : 0));
    const int error = descriptor < 0 ? errno : 0;
    if (error == 0 && pool->direct && pool->alignment == 0) {
      pool->alignment = direct_alignment(descriptor);
    }
    pthread_mutex_lock(&pool->lock);
    if (error == 0 && file->open) {
      close(descriptor);
    } else if (error == 0) {
      file->descriptor = descriptor;
      file->open = true;
      pool->count++;
      process_count++;
    } else if ((error == EMFILE || error == ENFILE) && pool->oldest != NULL) {
      /* The program needs more than its half, and so may LevelDB's next new file. */
      pool->most = pool->count / 2;
      trim(pool, 1);
    } else if (error != EINTR && !file->open) {
      return error;
    }
  }
  return 0;
}

static void drop_reader(weir_descriptors_t *pool, weir_file_t *file) {
  if (--file->readers > 0 || !file->open) return;
  file->older = pool->newest;
  file->newer = NULL;
  *(pool->newest != NULL ? &pool->newest->newer : &pool->oldest) = file;
  pool->newest = file;
  trim(pool, 0);
}

int weir_file_acquire(weir_descriptors_t *pool, weir_file_t *file) {
  pthread_mutex_lock(&pool->lock);
  if (file->readers++ == 0 && file->open) unlink_idle(pool, file);
  const int error = file->open ? 0 : open_file(pool, file);
  if (error != 0) drop_reader(pool, file);
  pthread_mutex_unlock(&pool->lock);
  return error;
}

void weir_file_release(weir_descriptors_t *pool, weir_file_t *file) {
  pthread_mutex_lock(&pool->lock);
  drop_reader(pool, file);
  pthread_mutex_unlock(&pool->lock);
}

void weir_file_close(weir_descriptors_t *pool, weir_file_t *file) {
  pthread_mutex_lock(&pool->lock);
  if (file->open) close_idle(pool, file);
  pthread_mutex_unlock(&pool->lock);
}
