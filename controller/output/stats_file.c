#include "controller/output/stats_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "controller/host/fork.h"
#include "controller/host/standard_streams.h"
#include "controller/host/worker.h"
#include "controller/output/output_file.h"
#include "controller/text/message.h"

struct weir_stats_file {
  weir_stats_file_config_t config;
  char *path;
  weir_worker_t worker;
};

static FILE *create(const char *path) {
  const int descriptor =
      weir_avoid_standard_streams(open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (descriptor < 0) return NULL;
  FILE *stream = fdopen(descriptor, "w");
  if (stream != NULL) return stream;
  close(descriptor);
  (void)unlink(path);
  errno = ENOMEM;
  return NULL;
}

/* Returns 0 or an errno value. */
static int replace(const char *path, const char *text) {
  char *temporary = NULL;
  if (text == NULL || asprintf(&temporary, "%s.%ld.tmp", path, (long)gettid()) < 0) return ENOMEM;
  (void)unlink(temporary);
  FILE *stream = create(temporary);
  int error = stream == NULL ? errno : 0;
  if (stream != NULL) {
    if (fputs(text, stream) < 0) error = errno;
    if (fclose(stream) != 0 && error == 0) error = errno;
    if (error == 0 && rename(temporary, path) != 0) error = errno;
    if (error != 0) (void)unlink(temporary);
  }
  free(temporary);
  return error;
}

static int update(const weir_stats_file_t *file, bool on_own_thread) {
  char *text = file->config.print(file->config.weir);
  if (on_own_thread) weir_allow_forks();
  const int error = replace(file->path, text);
  if (on_own_thread) weir_hold_forks();
  free(text);
  return error;
}

static void *run(void *context) {
  weir_stats_file_t *file = context;
  bool complained = false;
  for (bool go_on = true; go_on;) {
    go_on = weir_worker_wait(&file->worker, WEIR_FOREVER) &&
            weir_worker_pause(&file->worker, file->config.interval_ms * WEIR_MS);
    const int error = update(file, true);
    if (error != 0 && !complained)
      weir_notice("stats_file: cannot write '%s': %s", file->path, strerror(error));
    complained |= error != 0;
  }
  return NULL;
}

weir_status_t weir_stats_file_open(const weir_stats_file_config_t *config,
                                   weir_stats_file_t **result, char **message) {
  weir_stats_file_t *file = *result = calloc(1, sizeof *file);
  if (file == NULL) return weir_out_of_memory(message);
  weir_worker_init(&file->worker);
  file->config = *config;
  file->path = weir_expand_path(config->path);
  if (file->path == NULL) return weir_out_of_memory(message);
  /* Renaming would put a file in the place of a device or a link. */
  struct stat status;
  if (lstat(file->path, &status) == 0 && !S_ISREG(status.st_mode)) {
    return weir_fail(message, WEIR_IO, "stats_file: '%s' is not a regular file", file->path);
  }
  const int error = update(file, false);
  if (error != 0)
    return weir_fail(message, WEIR_IO, "stats_file: cannot write '%s': %s", file->path,
                     strerror(error));
  weir_make_path_absolute(&file->path);
  return weir_worker_start(&file->worker, "weir-stats", run, file, message);
}

void weir_stats_file_touch(weir_stats_file_t *file) {
  if (file != NULL) weir_worker_wake(&file->worker);
}

void weir_stats_file_finish(weir_stats_file_t *file, uint64_t timeout_ns) {
  if (file != NULL) (void)weir_worker_stop(&file->worker, timeout_ns);
}

void weir_stats_file_close(weir_stats_file_t *file) {
  if (file == NULL) return;
  weir_stats_file_finish(file, WEIR_FOREVER);
  weir_worker_destroy(&file->worker);
  free(file->path);
  free(file);
}
