#include "leveldb_glue/tables/openings.h"

#include <string.h>

#include "partition/handles/file_id.h"

/* Spare ids count down from the top, which file numbers never reach. */
#define LAST_ID ((UINT64_C(1) << WEIR_FILE_NUMBER_BITS) - 1)

void weir_openings_init(weir_openings_t *openings) {
  *openings = (weir_openings_t){.first = NULL};
  pthread_mutex_init(&openings->lock, NULL);
}

void weir_openings_destroy(weir_openings_t *openings) {
  pthread_mutex_destroy(&openings->lock);
}

void weir_openings_add(weir_openings_t *openings, weir_opening_table_t *table) {
  pthread_mutex_lock(&openings->lock);
  table->next = openings->first;
  openings->first = table;
  pthread_mutex_unlock(&openings->lock);
}

void weir_openings_remove(weir_openings_t *openings, const weir_opening_table_t *table) {
  pthread_mutex_lock(&openings->lock);
  weir_opening_table_t **link = &openings->first;
  while (*link != table) link = &(*link)->next;
  *link = table->next;
  pthread_mutex_unlock(&openings->lock);
}

void weir_openings_expect_id(weir_openings_t *openings, weir_opening_table_t *table) {
  pthread_mutex_lock(&openings->lock);
  table->awaits_id = true;
  table->thread = pthread_self();
  pthread_mutex_unlock(&openings->lock);
}

uint64_t weir_openings_new_id(weir_openings_t *openings) {
  weir_opening_table_t *asking = NULL;
  int candidates = 0;
  pthread_mutex_lock(&openings->lock);
  for (weir_opening_table_t *table = openings->first; table != NULL; table = table->next) {
    if (!table->awaits_id || !pthread_equal(table->thread, pthread_self())) continue;
    asking = table;
    candidates++;
  }
  if (candidates == 1) asking->awaits_id = false;
  const uint64_t id = candidates == 1 ? asking->file_number : LAST_ID - openings->spare_ids++;
  pthread_mutex_unlock(&openings->lock);
  return id;
}

/* Readers that miss together each open the file. LevelDB's value starts with the file object, which
 * tells them apart; it is only compared. */
weir_opening_table_t *weir_openings_find(weir_openings_t *openings, uint64_t file_number,
                                         const void *value) {
  const void *file = NULL;
  memcpy(&file, value, sizeof file);
  weir_opening_table_t *found = NULL;
  pthread_mutex_lock(&openings->lock);
  for (weir_opening_table_t *table = openings->first; table != NULL; table = table->next) {
    if (table->file_number == file_number && (found == NULL || table->file == file)) found = table;
  }
  pthread_mutex_unlock(&openings->lock);
  return found;
}
