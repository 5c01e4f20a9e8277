#include "controller/output/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "controller/host/standard_streams.h"
#include "controller/text/message.h"
#include "controller/text/text.h"

enum { POLL_MS = 100, MOST_WRITERS = 1000 };

char *weir_expand_path(const char *pattern) {
  weir_text_t path = {0};
  for (const char *at = pattern; *at != '\0'; at++) {
    if (at[0] == '%' && at[1] == 'p') {
      weir_text_number(&path, getpid());
      at++;
    } else {
      if (at[0] == '%' && at[1] == '%') at++;
      weir_text_bytes(&path, at, 1);
    }
  }
  return weir_text_finish(&path);
}

void weir_make_path_absolute(char **path) {
  char *absolute = realpath(*path, NULL);
  if (absolute == NULL) return;
  free(*path);
  *path = absolute;
}

/* Opens `file->path` as it is. EWOULDBLOCK if another writer has it. */
static int claim(weir_output_file_t *file) {
  const int descriptor = weir_avoid_standard_streams(
      open(file->path, O_WRONLY | O_CREAT | O_APPEND | O_NONBLOCK | O_CLOEXEC | O_NOCTTY, 0666));
  if (descriptor < 0) return errno;
  struct stat opened, named;
  int error = fstat(descriptor, &opened) != 0 ? errno : 0;
  const bool regular = error == 0 && S_ISREG(opened.st_mode);
  const bool rotatable = regular && lstat(file->path, &named) == 0 && !S_ISLNK(named.st_mode);
  if (regular && flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    error = EWOULDBLOCK;
  }
  /* The holder may have rotated the file between the open and the lock. */
  if (rotatable && (stat(file->path, &named) != 0 || named.st_ino != opened.st_ino)) {
    error = EWOULDBLOCK;
  }
  if (error != 0) {
    close(descriptor);
    return error;
  }
  if (file->descriptor >= 0) close(file->descriptor);
  *file = (weir_output_file_t){file->path, descriptor, regular, rotatable,
                               regular ? (uint64_t)opened.st_size : 0};
  return 0;
}

int weir_output_rotate(weir_output_file_t *file) {
  char *older = NULL;
  if (asprintf(&older, "%s.1", file->path) < 0) return ENOMEM;
  const int error = rename(file->path, older) != 0 && errno != ENOENT ? errno : 0;
  free(older);
  return error != 0 ? error : claim(file);
}

static int claim_empty(weir_output_file_t *file) {
  const int error = claim(file);
  return error == 0 && file->rotatable && file->bytes > 0 ? weir_output_rotate(file) : error;
}

/* Takes PATH.PID, or PATH.PID-2 and so on if this process already writes that. */
static int claim_beside(weir_output_file_t *file, const char *option) {
  char *taken = file->path;
  int error = EWOULDBLOCK;
  for (int nth = 1; error == EWOULDBLOCK && nth <= MOST_WRITERS; nth++) {
    char *own = NULL;
    if ((nth == 1 ? asprintf(&own, "%s.%d", taken, (int)getpid())
                  : asprintf(&own, "%s.%d-%d", taken, (int)getpid(), nth)) < 0) {
      error = ENOMEM;
      break;
    }
    if (file->path != taken) free(file->path);
    file->path = own;
    error = claim_empty(file);
  }
  if (error == 0) {
    weir_notice("%s: '%s' is being written by another budget; writing '%s' instead", option, taken,
                file->path);
  }
  if (file->path != taken) free(taken);
  return error;
}

weir_status_t weir_output_open(weir_output_file_t *file, const char *option, const char *pattern,
                               char **message) {
  *file = (weir_output_file_t){.path = weir_expand_path(pattern), .descriptor = -1};
  if (file->path == NULL) return weir_out_of_memory(message);
  int error = claim_empty(file);
  if (error == EWOULDBLOCK) error = claim_beside(file, option);
  if (error != 0) {
    return weir_fail(message, WEIR_IO, "%s: cannot write '%s': %s", option, file->path,
                     error == EWOULDBLOCK ? "it is in use" : strerror(error));
  }
  if (file->rotatable) weir_make_path_absolute(&file->path);
  return WEIR_OK;
}

int weir_output_write(weir_output_file_t *file, const void *data, size_t bytes,
                      const _Atomic(bool) *give_up) {
  for (size_t done = 0; done < bytes;) {
    const ssize_t written = write(file->descriptor, (const char *)data + done, bytes - done);
    const int error = written < 0 ? errno : written == 0 ? EIO : 0;
    if (error == 0) {
      done += (size_t)written;
    } else if (error == EAGAIN) {
      struct pollfd writable = {.fd = file->descriptor, .events = POLLOUT};
      if (poll(&writable, 1, POLL_MS) <= 0 && *give_up) return error;
    } else if (error != EINTR) {
      if (done > 0 && file->regular && ftruncate(file->descriptor, (off_t)file->bytes) != 0) {
        return errno;
      }
      return error;
    }
  }
  file->bytes += bytes;
  return 0;
}

void weir_output_close(weir_output_file_t *file) {
  if (file->descriptor >= 0) close(file->descriptor);
  free(file->path);
}
