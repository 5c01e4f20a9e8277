#include "leveldb_glue/io/descriptors.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "controller/text/message.h"
#include "leveldb_glue/io/descriptor_share.h"

/* Every Linux file system that has direct I/O takes this alignment. */
enum { SAFE_ALIGNMENT = 4096 };

/* Nothing announces a new descriptor limit, so it is read again after this many reads. */
enum { REVIEW_READS = 256 };

/* A full pool keeps one in this many of the files that it opens again. That is enough for those in
 * frequent use to settle in it, and spares the others the cost of being set aside. */
enum { KEEP_ONE_IN = 8 };

/* Taken before any pool's lock. */
static pthread_mutex_t pools_lock = PTHREAD_MUTEX_INITIALIZER;
static weir_descriptors_t *pools;

static _Atomic(uint32_t) process_count;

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

/* Takes from whichever pool has most, so that an idle database cannot starve a busy one. Called
 * with no lock. False if it closed nothing. */
static bool trim_process(uint32_t most) {
  if (process_count <= most) return false;
  bool closed = false;
  pthread_mutex_lock(&pools_lock);
  for (bool idle = pools != NULL; idle && process_count > most; closed |= idle) {
    weir_descriptors_t *largest = pools;
    for (weir_descriptors_t *pool = pools; pool != NULL; pool = pool->next)
      if (pool->count > largest->count) largest = pool;
    pthread_mutex_lock(&largest->lock);
    idle = largest->oldest != NULL;
    if (idle) close_idle(largest, largest->oldest);
    pthread_mutex_unlock(&largest->lock);
  }
  pthread_mutex_unlock(&pools_lock);
  return closed;
}

/* Under a new limit all start afresh, since their numbers were chosen for the old one. */
static void follow_limit(void) {
  (void)trim_process(weir_share_review() ? 0 : weir_share_descriptors());
}

/* The program is short of descriptors, and so may LevelDB's next new file be. */
static bool give_way(void) {
  const uint32_t half = process_count / 2;
  weir_share_lower(half);
  return trim_process(half);
}

/* A lock that was held at a fork stays so in the child, which must not wait for it. */
static void drop_locked_pools(void) {
  pthread_mutex_init(&pools_lock, NULL);
  process_count = 0;
  for (weir_descriptors_t **link = &pools, *pool; (pool = *link) != NULL;) {
    if (pthread_mutex_trylock(&pool->lock) != 0) {
      *link = pool->next;
      continue;
    }
    process_count += pool->count;
    pthread_mutex_unlock(&pool->lock);
    link = &pool->next;
  }
}

static void watch_forks(void) {
  (void)pthread_atfork(NULL, NULL, drop_locked_pools);
}

void weir_descriptors_init(weir_descriptors_t *pool, uint32_t most, weir_access_t access) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, watch_forks);
  *pool = (weir_descriptors_t){
      .direct = access == WEIR_ACCESS_DIRECT, .random = access == WEIR_ACCESS_RANDOM, .most = most};
  pthread_mutex_init(&pool->lock, NULL);
  pthread_mutex_lock(&pools_lock);
  pool->next = pools;
  pools = pool;
  pthread_mutex_unlock(&pools_lock);
  follow_limit();
}

void weir_descriptors_destroy(weir_descriptors_t *pool) {
  pthread_mutex_lock(&pools_lock);
  weir_descriptors_t **link = &pools;
  while (*link != NULL && *link != pool) link = &(*link)->next;
  if (*link != NULL) *link = pool->next;
  pthread_mutex_unlock(&pools_lock);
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

/* Called with no lock. Returns a descriptor, or an errno value negated. May clear `keep`. */
static int open_descriptor(weir_descriptors_t *pool, const char *path, bool *keep) {
  int descriptor = -1;
  /* One more try follows the last that freed anything, since another thread may have. */
  for (bool last_try = false; descriptor < 0;) {
    descriptor = open(path, O_RDONLY | O_CLOEXEC | (pool->direct ? O_DIRECT : 0));
    const int error = descriptor < 0 ? errno : 0;
    if (error == 0 || error == EINTR) continue;
    if ((error != EMFILE && error != ENFILE) || last_try) return -error;
    last_try = !give_way();
  }
  if (pool->direct && pool->alignment == 0) pool->alignment = direct_alignment(descriptor);
  if (pool->random) (void)posix_fadvise(descriptor, 0, 0, POSIX_FADV_RANDOM);
  if (weir_share_is_crowded(descriptor)) follow_limit();
  if (weir_share_is_crowded(descriptor)) {
    (void)give_way();
    *keep = false;
  }
  const uint32_t share = weir_share_descriptors();
  *keep &= share > 0;
  if (!*keep) return descriptor;
  /* A pool at its own cap makes room itself. */
  if (pool->count < pool->most) (void)trim_process(share - 1);
  return weir_share_set_aside(descriptor);
}

/* A table that is opened for the first time is about to be read more than once. */
static bool worth_keeping(weir_descriptors_t *pool, const weir_file_t *file) {
  const bool room = pool->count < pool->most && process_count < weir_share_descriptors();
  return room || !file->seen || ++pool->reopenings % KEEP_ONE_IN == 0;
}

/* Called with the lock, which it gives up during the system calls. */
static int open_file(weir_descriptors_t *pool, weir_file_t *file) {
  bool keep = worth_keeping(pool, file);
  pthread_mutex_unlock(&pool->lock);
  const int descriptor = open_descriptor(pool, file->path, &keep);
  pthread_mutex_lock(&pool->lock);
  if (descriptor < 0) return file->open ? 0 : -descriptor;
  if (file->open) {
    close(descriptor);
    return 0;
  }
  file->descriptor = descriptor;
  file->open = file->seen = true;
  file->kept = keep;
  if (keep) {
    pool->count++;
    process_count++;
  }
  return 0;
}

/* Returns a descriptor to close once the lock is released, or -1. */
static int drop_reader(weir_descriptors_t *pool, weir_file_t *file) {
  if (--file->readers > 0 || !file->open) return -1;
  if (!file->kept) {
    file->open = false;
    return file->descriptor;
  }
  file->older = pool->newest;
  file->newer = NULL;
  *(pool->newest != NULL ? &pool->newest->newer : &pool->oldest) = file;
  pool->newest = file;
  /* Threads that open files at the same time can pass either cap together. */
  while (pool->oldest != NULL &&
         (pool->count > pool->most || process_count > weir_share_descriptors())) {
    close_idle(pool, pool->oldest);
  }
  return -1;
}

int weir_file_acquire(weir_descriptors_t *pool, weir_file_t *file) {
  pthread_mutex_lock(&pool->lock);
  if (file->readers++ == 0 && file->open) unlink_idle(pool, file);
  const int error = file->open ? 0 : open_file(pool, file);
  if (error != 0) file->readers--;
  pthread_mutex_unlock(&pool->lock);
  return error;
}

void weir_file_release(weir_descriptors_t *pool, weir_file_t *file) {
  pthread_mutex_lock(&pool->lock);
  const int unwanted = drop_reader(pool, file);
  const bool review = ++pool->reads % REVIEW_READS == 0;
  pthread_mutex_unlock(&pool->lock);
  if (unwanted >= 0) close(unwanted);
  if (review) follow_limit();
}

void weir_file_close(weir_descriptors_t *pool, weir_file_t *file) {
  pthread_mutex_lock(&pool->lock);
  if (file->open) close_idle(pool, file);
  pthread_mutex_unlock(&pool->lock);
}
