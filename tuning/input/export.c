#include "tuning/input/export.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "tuning/input/object_formats.h"

enum { CHUNK_RECORDS = 4096 };

void export_rocksdb_csv(reader_t *reader, FILE *file, const char *path) {
  id_map_t blocks = {0}, rows = {0};
  for (request_t request = {0}; ferror(file) == 0 && reader_next(reader, &request);) {
    const block_access_t *block = &request.block;
    (void)fprintf(
        file, "%" PRIu64 ",%u,%u,%u,%u,", request.time_us, id_map_number(&blocks, request.id),
        block->type != BLOCK_NONE ? block->type : BLOCK_DATA, request.bytes, block->family_id);
    write_text_field(file, reader->families[block->family]);
    (void)fprintf(file,
                  ",%u,%" PRIu64 ",%u,%d,%" PRIu64 ",%u,%u,%d,%d,%u,%" PRIu64 ",%" PRIu64
                  ",%u,%u,%" PRIu64 "\n",
                  block->level, block->file, block->caller, block->no_insert, block->get_id,
                  block->get_id != 0 ? id_map_number(&rows, block->row_id) : 0, block->row_bytes,
                  block->was_hit, block->key_exists, block->keys_in_block, block->table_id,
                  block->sequence, block->block_key_bytes, block->key_bytes, block->offset);
  }
  id_map_free(&blocks);
  id_map_free(&rows);
  reader_check(reader);
  finish_file(file, path);
}

static void transfer(FILE *file, uint64_t first, void *records, size_t count, bool writing) {
  if (fseeko(file, (off_t)(first * ORACLE_BYTES), SEEK_SET) != 0 ||
      (writing ? fwrite(records, ORACLE_BYTES, count, file)
               : fread(records, ORACLE_BYTES, count, file)) != count) {
    die("cannot use a temporary file: %s", strerror(errno));
  }
}

/* Backwards through the file, so that memory follows the objects and not the requests. */
static void fill_next_accesses(FILE *file, uint64_t count) {
  static char records[CHUNK_RECORDS][ORACLE_BYTES];
  id_map_t objects = {0};
  uint64_t *next_accesses = NULL;
  size_t room = 0;
  for (uint64_t end = count, first; end > 0; end = first) {
    first = end > CHUNK_RECORDS ? end - CHUNK_RECORDS : 0;
    transfer(file, first, records, (size_t)(end - first), false);
    for (uint64_t number = end; number > first; number--) {
      char *record = records[number - 1 - first];
      const uint32_t object = id_map_number(&objects, read_64(record + 4));
      grow_to_hold(&next_accesses, &room, object, sizeof *next_accesses);
      const uint64_t next_access =
          htole64(next_accesses[object] != 0 ? next_accesses[object] : UINT64_MAX);
      memcpy(record + 16, &next_access, sizeof next_access);
      next_accesses[object] = number;
    }
    transfer(file, first, records, (size_t)(end - first), true);
  }
  free(next_accesses);
  id_map_free(&objects);
}

void export_oracle_general(reader_t *reader, FILE *file, const char *path) {
  FILE *spool = tmpfile();
  if (spool == NULL) die("cannot create a temporary file: %s", strerror(errno));
  char record[ORACLE_BYTES] = {0};
  for (request_t request = {0}; reader_next(reader, &request);) {
    const uint32_t seconds = htole32((uint32_t)(request.time_us / MICROSECONDS)),
                   bytes = htole32(request.bytes);
    const uint64_t id = htole64(request.id);
    memcpy(mempcpy(mempcpy(record, &seconds, sizeof seconds), &id, sizeof id), &bytes,
           sizeof bytes);
    (void)fwrite(record, sizeof record, 1, spool);
  }
  reader_check(reader);
  fill_next_accesses(spool, reader->count);
  if (fseeko(spool, 0, SEEK_SET) != 0) die("cannot use a temporary file: %s", strerror(errno));
  while (ferror(file) == 0 && fread(record, sizeof record, 1, spool) == 1)
    (void)fwrite(record, sizeof record, 1, file);
  (void)fclose(spool);
  finish_file(file, path);
}
