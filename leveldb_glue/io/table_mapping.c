#include "leveldb_glue/io/table_mapping.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "leveldb_glue/tables/table_state.h"
#include "partition/handles/handle_eviction.h"

/* A quarter of what Linux allows a process by default. */
enum { MOST_MAPPINGS = 16384 };

static _Atomic(uint32_t) process_mappings;

bool weir_table_is_foreign(const weir_table_t *table) {
  return !table->uses_pread && table->mapping.data == NULL;
}

static bool is_foreign_table_of(void *db, const weir_entry_t *entry) {
  const weir_table_t *table = (const weir_table_t *)(const void *)entry;
  return table->db == db && weir_table_is_foreign(table);
}

static bool is_mapping_of(void *db, const weir_entry_t *entry) {
  const weir_table_t *table = (const weir_table_t *)(const void *)entry;
  return table->db == db && table->mapping.data != NULL;
}

/* The model is to expect nothing of memory for more tables than are cached now. */
static void note_cap(const weir_db_t *db) {
  db->weir->gauges.most_tables = weir_handles_usage(weir_table_cache(db->weir)).entries;
}

/* Under a limit on the address space, mappings would take what the program needs for its heap. */
static bool may_map(const weir_db_t *db) {
  struct rlimit limit;
  return db->default_env_maps && getrlimit(RLIMIT_AS, &limit) == 0 &&
         limit.rlim_cur == RLIM_INFINITY;
}

void weir_limit_foreign_tables(const weir_table_t *table) {
  weir_db_t *db = table->db;
  if (table->mapped && !db->own_env && !db->default_env_maps) db->default_env_maps = true;
  while (db->foreign_tables > db->max_descriptors &&
         weir_handles_evict_match(weir_table_cache(db->weir), is_foreign_table_of, db)) {
    /* Otherwise two threads have merely opened the Env's last table at once. */
    if (!may_map(db)) note_cap(db);
  }
}

static bool make_room_for_mapping(weir_db_t *db) {
  if (process_mappings < MOST_MAPPINGS) return true;
  const bool evicted = weir_handles_evict_match(weir_table_cache(db->weir), is_mapping_of, db);
  note_cap(db);
  return evicted;
}

/* Under mlockall() a readable mapping would at once be read in, all of it, and stay in memory. */
static void *map_unlocked(int descriptor, size_t bytes) {
  void *data = mmap(NULL, bytes, PROT_NONE, MAP_SHARED, descriptor, 0);
  if (data == MAP_FAILED) return NULL;
  (void)munlock(data, bytes);
  if (mprotect(data, bytes, PROT_READ) == 0) return data;
  (void)munmap(data, bytes);
  return NULL;
}

bool weir_table_map(weir_table_t *table) {
  weir_db_t *db = table->db;
  if (db->foreign_tables < db->max_descriptors || !may_map(db) || !make_room_for_mapping(db))
    return false;
  const int descriptor = open(table->path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  struct stat status;
  const size_t bytes = fstat(descriptor, &status) == 0 ? (size_t)status.st_size : 0;
  const char *data = map_unlocked(descriptor, bytes);
  close(descriptor);
  if (data == NULL) return false;
  table->mapping = (weir_bytes_t){data, bytes};
  process_mappings++;
  return true;
}

int weir_table_read_mapping(const weir_table_t *table, uint64_t offset, size_t bytes,
                            weir_bytes_t *result) {
  const weir_bytes_t mapping = table->mapping;
  const bool inside = offset <= mapping.size && bytes <= mapping.size - offset;
  *result = inside ? (weir_bytes_t){mapping.data + offset, bytes} : (weir_bytes_t){"", 0};
  return inside ? 0 : EINVAL;
}

void weir_table_unmap(weir_table_t *table) {
  if (table->mapping.data == NULL) return;
  (void)munmap((void *)table->mapping.data, table->mapping.size);
  process_mappings--;
}
