#include "leveldb_glue/adapter/linkage/activity.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

void weir_report_active(void) {
  const char *path = secure_getenv(WEIR_ACTIVITY_VARIABLE);
  if (path == NULL) return;
  /* A daemon outlives `weir run`, and by then the name may be another file's. */
  const int file = open(path, O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
  if (file < 0) return;
  struct stat status;
  if (fstat(file, &status) == 0 && S_ISREG(status.st_mode) && status.st_size == 0)
    (void)!write(file, "\n", 1);
  (void)close(file);
}
