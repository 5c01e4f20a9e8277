#include "controller/host/memory_limit.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define UNKNOWN WEIR_NO_MEMORY_LIMIT

typedef struct hierarchy {
  const char *mount;
  const char *hard_limit, *soft_limit; /* Past either, the kernel takes pages back. */
  const char *anonymous_key;           /* In memory.stat. */
} hierarchy_t;

static const hierarchy_t VERSION_1 = {"/sys/fs/cgroup/memory", "memory.limit_in_bytes", NULL,
                                      "total_rss "};
static const hierarchy_t VERSION_2 = {"/sys/fs/cgroup", "memory.max", "memory.high", "anon "};

static uint64_t least(uint64_t a, uint64_t b) {
  return a < b ? a : b;
}

static FILE *open_in(const char *folder, const char *name) {
  char *path = NULL;
  if (name == NULL || asprintf(&path, "%s/%s", folder, name) < 0) return NULL;
  FILE *file = fopen(path, "re");
  free(path);
  return file;
}

/* The number on the first line that starts with `key`. A limit of "max" is as good as unknown. */
static uint64_t read_bytes(const char *folder, const char *name, const char *key) {
  FILE *file = open_in(folder, name);
  if (file == NULL) return UNKNOWN;
  uint64_t bytes = UNKNOWN;
  for (char line[128]; fgets(line, sizeof line, file) != NULL;) {
    if (strncmp(line, key, strlen(key)) != 0) continue;
    const char *digits = line + strlen(key) + strspn(line + strlen(key), " ");
    char *unit = NULL;
    if (isdigit((unsigned char)*digits)) bytes = strtoull(digits, &unit, 10);
    if (unit != NULL && strncmp(unit, " kB", 3) == 0) bytes = least(bytes, UNKNOWN >> 10) << 10;
    break;
  }
  (void)fclose(file);
  return bytes;
}

static void apply_group(const hierarchy_t *hierarchy, const char *folder,
                        weir_memory_limit_t *limit) {
  const uint64_t bytes = least(read_bytes(folder, hierarchy->hard_limit, ""),
                               read_bytes(folder, hierarchy->soft_limit, ""));
  if (bytes == UNKNOWN) return;
  const uint64_t anonymous_bytes = read_bytes(folder, "memory.stat", hierarchy->anonymous_key);
  const uint64_t taken_bytes = anonymous_bytes != UNKNOWN ? least(anonymous_bytes, bytes) : 0;
  limit->total_bytes = least(limit->total_bytes, bytes);
  limit->available_bytes = least(limit->available_bytes, bytes - taken_bytes);
}

/* Every ancestor's limit holds too. And a container may see its own group as the top one, under a
 * path that exists only outside. */
static void apply_groups(const char *root, const hierarchy_t *hierarchy, const char *group,
                         weir_memory_limit_t *limit) {
  char *folder = NULL;
  if (asprintf(&folder, "%s%s%s", root, hierarchy->mount, strcmp(group, "/") != 0 ? group : "") < 0)
    return;
  char *const top_end = folder + strlen(root) + strlen(hierarchy->mount);
  for (char *end = top_end + strlen(top_end); end != NULL; end = strrchr(top_end, '/')) {
    *end = '\0';
    apply_group(hierarchy, folder, limit);
  }
  free(folder);
}

static bool names_memory(char *controllers) {
  for (const char *name; (name = strsep(&controllers, ",")) != NULL;) {
    if (strcmp(name, "memory") == 0) return true;
  }
  return false;
}

/* A line is "ID:CONTROLLERS:GROUP". Version 2 names no controllers. */
static void apply_line(const char *root, char *line, weir_memory_limit_t *limit) {
  line[strcspn(line, "\n")] = '\0';
  (void)strsep(&line, ":");
  char *controllers = strsep(&line, ":");
  if (line == NULL) return;
  if (*controllers == '\0') {
    apply_groups(root, &VERSION_2, line, limit);
  } else if (names_memory(controllers)) {
    apply_groups(root, &VERSION_1, line, limit);
  }
}

weir_memory_limit_t weir_read_memory_limit(const char *root) {
  weir_memory_limit_t limit = {read_bytes(root, "proc/meminfo", "MemTotal:"),
                               read_bytes(root, "proc/meminfo", "MemAvailable:")};
  limit.available_bytes = least(limit.available_bytes, limit.total_bytes);
  FILE *groups = open_in(root, "proc/self/cgroup");
  if (groups == NULL) return limit;
  char *line = NULL;
  for (size_t room = 0; getline(&line, &room, groups) > 0;) apply_line(root, line, &limit);
  free(line);
  (void)fclose(groups);
  return limit;
}
