#include "bench/timing/io_counts.h"

#include <fcntl.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

enum { TEXT_BYTES = 2048, SECTOR_BYTES = 512, QUIET_US = 500000 };

static _Atomic(uint64_t) own_calls;
static _Thread_local uint64_t own_thread_calls;

/* In one read call. `text` is empty if the file is missing. */
static void read_text(const char *path, char text[TEXT_BYTES]) {
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  const ssize_t bytes = descriptor < 0 ? 0 : read(descriptor, text, TEXT_BYTES - 1);
  text[bytes > 0 ? bytes : 0] = '\0';
  if (descriptor < 0) return;
  own_calls++;
  own_thread_calls++;
  (void)close(descriptor);
}

static uint64_t number_after(const char *text, const char *label) {
  const char *at = strstr(text, label);
  return at != NULL ? strtoull(at + strlen(label), NULL, 10) : 0;
}

uint64_t io_figure(const char *path, const char *label) {
  char text[TEXT_BYTES];
  read_text(path, text);
  return number_after(text, label);
}

void io_thread_reads(uint64_t *calls, uint64_t *bytes) {
  char text[TEXT_BYTES];
  const uint64_t own = own_thread_calls;
  read_text("/proc/thread-self/io", text);
  *calls = *text != '\0' ? number_after(text, "syscr:") - own : 0;
  *bytes = number_after(text, "rchar:");
}

static void count_disk(const char *folder, io_counts_t *counts) {
  struct stat status;
  if (stat(folder, &status) != 0) return;
  char path[64], text[TEXT_BYTES], *at = text;
  (void)snprintf(path, sizeof path, "/sys/dev/block/%u:%u/stat", major(status.st_dev),
                 minor(status.st_dev));
  read_text(path, text);
  counts->disk_reads = strtoull(at, &at, 10);
  (void)strtoull(at, &at, 10); /* Merged requests. */
  counts->disk_read_bytes = strtoull(at, &at, 10) * SECTOR_BYTES;
}

io_counts_t io_counts_now(const char *folder) {
  char text[TEXT_BYTES];
  const uint64_t own = own_calls;
  read_text("/proc/self/io", text);
  struct rusage usage = {0};
  (void)getrusage(RUSAGE_SELF, &usage);
  io_counts_t counts = {.read_calls = *text != '\0' ? number_after(text, "syscr:") - own : 0,
                        .major_faults = (uint64_t)usage.ru_majflt,
                        .read_bytes = number_after(text, "read_bytes:"),
                        .written_bytes = number_after(text, "wchar:")};
  count_disk(folder, &counts);
  return counts;
}

io_usage_t io_usage_since(const io_counts_t *start, const char *folder, bool direct) {
  const io_counts_t end = io_counts_now(folder);
  const double calls = (double)(end.read_calls - start->read_calls);
  const double disk_bytes = (double)(end.disk_read_bytes - start->disk_read_bytes);
  io_usage_t usage = {.read_bytes = (double)(end.read_bytes - start->read_bytes),
                      .written_bytes = (double)(end.written_bytes - start->written_bytes)};
  if (direct) {
    usage.reads = calls;
  } else if (disk_bytes > 0) {
    usage.reads =
        (double)(end.disk_reads - start->disk_reads) * fmin(usage.read_bytes / disk_bytes, 1);
  } else if (usage.read_bytes > 0) {
    /* No one block device is behind the folder, as on an overlay: this is an upper bound. */
    usage.reads = calls + (double)(end.major_faults - start->major_faults);
  }
  return usage;
}

void io_wait_until_quiet(void) {
  uint64_t before_bytes = 0, after_bytes = io_counts_now("").written_bytes;
  do {
    before_bytes = after_bytes;
    (void)usleep(QUIET_US);
    after_bytes = io_counts_now("").written_bytes;
  } while (after_bytes != before_bytes);
}
