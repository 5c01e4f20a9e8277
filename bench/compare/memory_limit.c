#include "bench/compare/memory_limit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bench/timing/io_counts.h"
#include "cli/support/tool.h"

/* "max" and a missing file both read as 0. */
static double limit_in(const char *path, const char *label, double unit_bytes) {
  const uint64_t figure = io_figure(path, label);
  return figure > 0 ? (double)figure * unit_bytes : INFINITY;
}

/* The least limit of the group and its ancestors. Cuts `group` short. */
static double group_limit_bytes(const char *mount, char *group, const char *name) {
  double bytes = INFINITY;
  for (char *end = group + strcspn(group, "\n"); end != NULL; end = strrchr(group, '/')) {
    *end = '\0';
    char *path = format_string("%s%s/%s", mount, group, name);
    bytes = fmin(bytes, limit_in(path, "", 1));
    free(path);
  }
  return bytes;
}

double available_memory_bytes(void) {
  static const char old_mark[] = ":memory:", mark[] = "0::";
  double bytes = limit_in("/proc/meminfo", "MemAvailable:", 1024);
  FILE *groups = fopen("/proc/self/cgroup", "re");
  if (groups == NULL) return bytes;
  for (char line[4096]; fgets(line, sizeof line, groups) != NULL;) {
    char *old = strstr(line, old_mark);
    if (old != NULL) {
      bytes = fmin(bytes, group_limit_bytes("/sys/fs/cgroup/memory", old + strlen(old_mark),
                                            "memory.limit_in_bytes"));
    } else if (strncmp(line, mark, strlen(mark)) == 0) {
      bytes = fmin(bytes, group_limit_bytes("/sys/fs/cgroup", line + strlen(mark), "memory.max"));
    }
  }
  (void)fclose(groups);
  return bytes;
}
