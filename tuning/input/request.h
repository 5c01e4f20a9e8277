/* A cache trace in any format, as a stream of requests. */
#ifndef WEIR_TUNING_REQUEST_H
#define WEIR_TUNING_REQUEST_H

#include "tuning/input/id_map.h"
#include "tuning/input/rows.h"
#include "tuning/input/weir_trace.h"

enum { ORACLE_BYTES = 24 }; /* A record of oracleGeneral. */

/* RocksDB's numbers, which Weir's own traces are mapped onto. */
enum {
  BLOCK_NONE = 0,
  BLOCK_INDEX = 7,
  BLOCK_FILTER,
  BLOCK_DATA,
  BLOCK_DICTIONARY,
  BLOCK_RANGE_DELETION,
  BLOCK_TYPES
};
enum {
  CALLER_NONE = 0,
  CALLER_GET,
  CALLER_MULTI_GET,
  CALLER_ITERATOR,
  CALLER_COMPACTION = 10,
  CALLERS = 15
};

#define NO_LEVEL UINT32_MAX
#define MICROSECONDS UINT64_C(1000000)

/* What a block cache trace adds to a request. All zeros in the other formats. */
typedef struct block_access {
  uint64_t file, offset;
  uint64_t get_id; /* Shared by the accesses of one get; 0 outside any. */
  uint64_t row_id; /* Of the key that the get asks for. */
  uint64_t table_id, sequence;
  uint32_t family; /* The column family's number among the reader's names. */
  uint32_t family_id, level;
  uint32_t row_bytes, key_bytes, block_key_bytes, keys_in_block;
  uint8_t type, caller;
  bool no_insert, was_hit, key_exists;
} block_access_t;

typedef struct request {
  uint64_t time_us, id;
  uint32_t bytes;
  block_access_t block;
} request_t;

/* cachesim's -t parameters. Columns count from 1, and 0 is none. */
typedef struct text_layout {
  rows_format_t format;
  size_t time_column, id_column, size_column;
} text_layout_t;

typedef struct reader reader_t;

typedef struct trace_format {
  const char *names; /* Separated by spaces. */
  bool has_blocks;
  void (*open)(reader_t *reader);
  bool (*next)(reader_t *reader, request_t *request);
} trace_format_t;

struct reader {
  source_t source;
  const trace_format_t *format;
  text_layout_t layout;
  uint64_t count;
  bool lacks_sizes;
  size_t record_bytes; /* 0 unless all records have one size. */
  uint64_t sampling;   /* The trace says that it has one key in this many; 0 if it does not say. */

  id_map_t family_numbers;
  char **families;
  size_t family_room;

  /* For the formats' own use. */
  bool has_rows;
  rows_t rows;
  struct weir_accesses *weir;
};

/* NULL if there is no such format. Case does not matter. */
const trace_format_t *trace_format_named(const char *name);

/* Returns an error message to free, or NULL. */
char *parse_text_layout(const char *parameters, text_layout_t *layout);

/* Takes over an open source. With no `format`, it is told from the file's start or name. Errors go
 * to the reader's source. */
void reader_open(reader_t *reader, const source_t *source, const trace_format_t *format,
                 const text_layout_t *layout);

/* Opens `path` as the command line describes it, or dies. `format` and `parameters` may be NULL. */
void reader_open_path(reader_t *reader, const char *path, const char *format,
                      const char *parameters);

/* A trace with no requests is an error. `*request` must start as zeros, and be kept between calls.
 */
bool reader_next(reader_t *reader, request_t *request);

void reader_close(reader_t *reader);

/* Dies if the reader has had an error. */
void reader_check(const reader_t *reader);

uint32_t reader_family(reader_t *reader, const char *name, size_t bytes);
const char *block_type_name(uint8_t type);
const char *caller_name(uint8_t caller);

extern const trace_format_t ORACLE_GENERAL_FORMAT, VSCSI_FORMAT, CSV_FORMAT, TXT_FORMAT;
extern const trace_format_t ROCKSDB_FORMAT, ROCKSDB_CSV_FORMAT, WEIR_FORMAT;
bool is_rocksdb_trace(source_t *source);
void weir_accesses_free(struct weir_accesses *accesses);

/* Write all of the reader's requests, in export.c. */
void export_rocksdb_csv(reader_t *reader, FILE *file, const char *path);
void export_oracle_general(reader_t *reader, FILE *file, const char *path);

#endif
