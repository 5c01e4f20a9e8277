/* Which tables can still be read at a sequence number older than some key of theirs.
 *
 * A separator's tag matters only when its very user key is sought, and then says whether the
 * version sought lies in that block or a later one. Unless the reader is older than the tag, it
 * lies in that block. So a table without old readers needs no tags in its index.
 *
 * A plain get or iterator is never older than its tables. That leaves snapshots, and the iterators
 * that were made from one and may outlive it. Neither is older than a table whose file was numbered
 * before the snapshot was taken, since LevelDB numbers a table once its contents are settled.
 *
 * An iterator that turns round also seeks, in each table, the key that another stands on. If that
 * is older than the newest separator, it lands beyond the blocks that end in its user key. It
 * passes over nothing but versions of that user key, which the turn skips in any case. */
#ifndef WEIR_GLUE_OLD_READERS_H
#define WEIR_GLUE_OLD_READERS_H

#include "leveldb_glue/types.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Call before a snapshot is taken or as an iterator is made from one, and when that is gone. */
void weir_old_reader_begin(weir_db_t *db);
void weir_old_reader_end(weir_db_t *db);

void weir_old_readers_note_file(weir_db_t *db, uint64_t file_number);

/* For a table that has been written. An answer of false holds for good. */
bool weir_may_have_old_readers(const weir_db_t *db, uint64_t file_number);

#ifdef __cplusplus
}
#endif

#endif
