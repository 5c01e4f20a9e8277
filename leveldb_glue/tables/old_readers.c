#include "leveldb_glue/tables/old_readers.h"

#include "leveldb_glue/database_state.h"

/* The number is read first, so that it predates every reader that joins this one. */
void weir_old_reader_begin(weir_db_t *db) {
  const uint64_t newest_file = db->newest_file;
  if (db->old_readers++ == 0 && db->settled_file != newest_file) db->settled_file = newest_file;
}

void weir_old_reader_end(weir_db_t *db) {
  db->old_readers--;
}

/* If two threads race, the smaller number may stay, which errs on the safe side. */
void weir_old_readers_note_file(weir_db_t *db, uint64_t file_number) {
  if (file_number > db->newest_file) db->newest_file = file_number;
}

bool weir_may_have_old_readers(const weir_db_t *db, uint64_t file_number) {
  return db->old_readers > 0 && file_number > db->settled_file;
}
