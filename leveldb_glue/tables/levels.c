#include "leveldb_glue/tables/levels.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_LEVELS = 16, LEVEL_BITS = 8, MIB = 1 << 20 };

/* The sizes from which LevelDB compacts a level. Its last one has none. */
enum { LEVEL_0_TABLES = 4, LEVEL_1_BYTES = 10 << 20, LEVEL_GROWTH = 10, LIMITED_LEVELS = 6 };

typedef struct weir_listed_table {
  uint64_t number_and_level; /* | file number | level: 8 | */
  weir_tail_t tail;
} listed_table_t;

void weir_levels_init(weir_levels_t *levels, _Atomic(uint64_t) *charged_bytes) {
  *levels = (weir_levels_t){.charged_bytes = charged_bytes};
  pthread_mutex_init(&levels->lock, NULL);
}

void weir_levels_destroy(weir_levels_t *levels) {
  *levels->charged_bytes -= levels->count * sizeof(listed_table_t);
  free(levels->tables);
  pthread_mutex_destroy(&levels->lock);
}

static int by_number(const void *a, const void *b) {
  const uint64_t left = ((const listed_table_t *)a)->number_and_level >> LEVEL_BITS;
  const uint64_t right = ((const listed_table_t *)b)->number_and_level >> LEVEL_BITS;
  return (left > right) - (left < right);
}

static listed_table_t *find(const weir_levels_t *levels, uint64_t file_number) {
  const listed_table_t wanted = {.number_and_level = file_number << LEVEL_BITS};
  if (levels->count == 0) return NULL;
  return bsearch(&wanted, levels->tables, levels->count, sizeof wanted, by_number);
}

static const char *next_line(const char *line) {
  const char *end = strchr(line, '\n');
  return end != NULL ? end + 1 : NULL;
}

/* The listing has a "--- level 2 ---" line per level, then " number:bytes[keys]" per table, with
 * the keys escaped. Returns the number of tables, and stores them unless `tables` is NULL. */
static size_t parse(const char *listing, listed_table_t *tables, uint64_t level_bytes[MAX_LEVELS]) {
  static const char heading[] = "--- level ";
  memset(level_bytes, 0, MAX_LEVELS * sizeof *level_bytes);
  unsigned long level = 0;
  size_t count = 0;
  for (const char *line = listing; line != NULL; line = next_line(line)) {
    if (strncmp(line, heading, strlen(heading)) == 0) {
      level = strtoul(line + strlen(heading), NULL, 10);
      continue;
    }
    if (*line != ' ' || level >= MAX_LEVELS) continue;
    char *end = NULL;
    const uint64_t number = strtoull(line, &end, 10);
    if (*end != ':') continue;
    level_bytes[level] += strtoull(end + 1, NULL, 10);
    if (tables != NULL) tables[count] = (listed_table_t){number << LEVEL_BITS | level, {0, 0}};
    count++;
  }
  return count;
}

static uint8_t largest_of(const uint64_t level_bytes[MAX_LEVELS]) {
  uint8_t largest = 0;
  for (int i = 1; i < MAX_LEVELS; i++) {
    if (level_bytes[i] > level_bytes[largest]) largest = (uint8_t)i;
  }
  return largest;
}

static bool is_over_size(uint32_t level_0_tables, const uint64_t level_bytes[MAX_LEVELS]) {
  uint64_t limit_bytes = LEVEL_1_BYTES;
  for (int i = 1; i < LIMITED_LEVELS; i++, limit_bytes *= LEVEL_GROWTH) {
    if (level_bytes[i] >= limit_bytes) return true;
  }
  return level_0_tables >= LEVEL_0_TABLES;
}

/* Below a rule of dashes, a line begins with a level, its number of tables and their size. */
weir_fullness_t weir_levels_judge_summary(const char *summary) {
  const char *rule = strstr(summary, "---\n");
  if (rule == NULL) return WEIR_MAYBE_OVER_SIZE;
  uint64_t least_bytes[MAX_LEVELS] = {0}, most_bytes[MAX_LEVELS] = {0};
  uint32_t level_0_tables = 0;
  for (const char *line = next_line(rule); line != NULL && *line != '\0'; line = next_line(line)) {
    char *end = NULL;
    const unsigned long level = strtoul(line, &end, 10);
    if (end == line || level >= MAX_LEVELS) return WEIR_MAYBE_OVER_SIZE;
    const unsigned long tables = strtoul(end, &end, 10);
    const uint64_t bytes = strtoull(end, NULL, 10) * MIB;
    if (level == 0) level_0_tables = (uint32_t)tables;
    least_bytes[level] = bytes > 0 ? bytes - MIB / 2 : 0;
    most_bytes[level] = bytes + MIB / 2;
  }
  if (is_over_size(level_0_tables, least_bytes)) return WEIR_OVER_SIZE;
  return is_over_size(level_0_tables, most_bytes) ? WEIR_MAYBE_OVER_SIZE : WEIR_WITHIN_SIZE;
}

bool weir_levels_update(weir_levels_t *levels, const char *listing) {
  uint64_t level_bytes[MAX_LEVELS];
  const size_t count = parse(listing, NULL, level_bytes);
  const uint8_t largest_level = largest_of(level_bytes);
  listed_table_t *tables = calloc(count + 1, sizeof *tables);
  if (tables == NULL) return false;
  (void)parse(listing, tables, level_bytes);
  qsort(tables, count, sizeof *tables, by_number);

  pthread_mutex_lock(&levels->lock);
  bool changed = largest_level != levels->first_last_level;
  uint32_t level_0_tables = 0;
  levels->deepest_level = MAX_LEVELS - 1;
  while (levels->deepest_level > 0 && level_bytes[levels->deepest_level] == 0)
    levels->deepest_level--;
  for (size_t i = 0; i < count; i++) {
    level_0_tables += (uint8_t)tables[i].number_and_level == 0;
    const listed_table_t *known = find(levels, tables[i].number_and_level >> LEVEL_BITS);
    if (known != NULL) tables[i].tail = known->tail;
    changed |= known == NULL || known->number_and_level != tables[i].number_and_level;
  }
  listed_table_t *old = levels->tables;
  *levels->charged_bytes += count * sizeof *tables;
  *levels->charged_bytes -= levels->count * sizeof *tables;
  levels->tables = tables;
  levels->count = count;
  levels->bytes = 0;
  for (int i = 0; i < MAX_LEVELS; i++) levels->bytes += level_bytes[i];
  levels->over_size = is_over_size(level_0_tables, level_bytes);
  levels->first_last_level = largest_level;
  if (changed) levels->generation++;
  pthread_mutex_unlock(&levels->lock);
  free(old);
  return true;
}

weir_levels_size_t weir_levels_size(weir_levels_t *levels) {
  pthread_mutex_lock(&levels->lock);
  const weir_levels_size_t size = {levels->count, levels->bytes};
  pthread_mutex_unlock(&levels->lock);
  return size;
}

uint64_t weir_levels_pick(weir_levels_t *levels, uint64_t random) {
  pthread_mutex_lock(&levels->lock);
  const uint64_t file_number =
      levels->count > 0 ? levels->tables[random % levels->count].number_and_level >> LEVEL_BITS : 0;
  pthread_mutex_unlock(&levels->lock);
  return file_number;
}

weir_place_t weir_levels_find(weir_levels_t *levels, uint64_t file_number) {
  weir_place_t place = {.level = WEIR_UNKNOWN_LEVEL, .covers_others = true};
  pthread_mutex_lock(&levels->lock);
  const listed_table_t *table = find(levels, file_number);
  if (table != NULL) {
    place.level = (uint8_t)table->number_and_level;
    place.last_level = place.level >= levels->first_last_level;
    place.covers_others = place.level < levels->deepest_level;
    place.tail = table->tail;
  }
  pthread_mutex_unlock(&levels->lock);
  return place;
}

void weir_levels_remember_tail(weir_levels_t *levels, uint64_t file_number, weir_tail_t tail) {
  pthread_mutex_lock(&levels->lock);
  listed_table_t *table = find(levels, file_number);
  if (table != NULL) table->tail = tail;
  pthread_mutex_unlock(&levels->lock);
}
