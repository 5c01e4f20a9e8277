/* Choosing a trace's format, and what all formats share. */
#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <strings.h>

#include "cli/support/encoding.h"
#include "tuning/input/request.h"

enum { MAX_FAMILIES = 65536 };

static const trace_format_t *const FORMATS[] = {
    &WEIR_FORMAT,  &ROCKSDB_FORMAT, &ROCKSDB_CSV_FORMAT, &ORACLE_GENERAL_FORMAT,
    &VSCSI_FORMAT, &CSV_FORMAT,     &TXT_FORMAT};

const trace_format_t *trace_format_named(const char *name) {
  for (size_t i = 0; i < COUNT_OF(FORMATS); i++) {
    for (const char *word = FORMATS[i]->names; *word != '\0'; word += strspn(word, " ")) {
      const size_t bytes = strcspn(word, " ");
      if (strlen(name) == bytes && strncasecmp(word, name, bytes) == 0) return FORMATS[i];
      word += bytes;
    }
  }
  return NULL;
}

const char *block_type_name(uint8_t type) {
  static const char *const names[] = {"Index", "Filter", "Data", "UncompressionDict",
                                      "RangeDeletion"};
  return type >= BLOCK_INDEX && type < BLOCK_TYPES ? names[type - BLOCK_INDEX] : "Object";
}

const char *caller_name(uint8_t caller) {
  static const char *const names[CALLERS] = {"Unknown",         "Get",
                                             "MultiGet",        "Iterator",
                                             "ApproximateSize", "VerifyChecksum",
                                             "SSTDumpTool",     "ExternalSSTIngestion",
                                             "Repair",          "Prefetch",
                                             "Compaction",      "CompactionRefill",
                                             "Flush",           "SSTFileReader",
                                             "Uncategorized"};
  return names[caller < CALLERS ? caller : CALLER_NONE];
}

uint32_t reader_family(reader_t *reader, const char *name, size_t bytes) {
  const uint32_t number =
      id_map_number(&reader->family_numbers, weir_hash_bytes(name, bytes, 0)) - 1;
  if (number == MAX_FAMILIES)
    source_fail(&reader->source, "more than %d column families", MAX_FAMILIES);
  grow_to_hold(&reader->families, &reader->family_room, number, sizeof(char *));
  if (reader->families[number] == NULL)
    reader->families[number] = format_string("%.*s", (int)bytes, name);
  return number;
}

static char *set_parameter(text_layout_t *layout, const char *key, const char *value) {
  const bool truth = strcasecmp(value, "true") == 0 || strcmp(value, "1") == 0;
  const bool is_flag = truth || strcasecmp(value, "false") == 0 || strcmp(value, "0") == 0;
  size_t ignored = 0;
  size_t *column = strcmp(key, "time-col") == 0     ? &layout->time_column
                   : strcmp(key, "obj-id-col") == 0 ? &layout->id_column
                   : strcmp(key, "obj-size-col") == 0 || strcmp(key, "size-col") == 0
                       ? &layout->size_column
                   : strcmp(key, "op-col") == 0 ? &ignored
                                                : NULL;
  if (column != NULL) {
    char *end = NULL;
    *column = strtoul(value, &end, 10);
    if (*end == '\0' && *column >= 1 && *column <= MAX_FIELDS) return NULL;
    return format_string("-t %s: bad value '%s': expected a column from 1 to %d", key, value,
                         MAX_FIELDS);
  }
  if (strcmp(key, "delimiter") == 0) {
    const bool tab = strcmp(value, "\\t") == 0 || strcmp(value, "tab") == 0;
    if (!tab && strlen(value) != 1)
      return format_string("-t delimiter: bad value '%s': expected one character", value);
    layout->format.delimiter = (char)(tab ? '\t' : *value);
    return NULL;
  }
  /* Ids are always compared as text, so obj-id-is-num changes nothing. */
  const bool header = strcmp(key, "has-header") == 0 || strcmp(key, "header") == 0;
  if (!header && strcmp(key, "obj-id-is-num") != 0)
    return format_string("-t: unknown parameter '%s'", key);
  if (!is_flag) return format_string("-t %s: bad value '%s': expected true or false", key, value);
  if (header) layout->format.header = truth ? HEADER_PRESENT : HEADER_ABSENT;
  return NULL;
}

char *parse_text_layout(const char *parameters, text_layout_t *layout) {
  *layout = (text_layout_t){0};
  char *error = NULL;
  for (const char *at = parameters + strspn(parameters, ", "); *at != '\0' && error == NULL;
       at += strspn(at, ", ")) {
    const size_t key_bytes = strcspn(at, "=, ");
    if (at[key_bytes] != '=' || at[key_bytes + 1] == '\0')
      return format_string("-t: expected key=value at '%s'", at);
    /* A value's first character may itself be the comma or a blank. */
    const char *value = at + key_bytes + 1;
    const size_t value_bytes = 1 + strcspn(value + 1, ", ");
    char *key = format_string("%.*s", (int)key_bytes, at),
         *text = format_string("%.*s", (int)value_bytes, value);
    for (char *letter = key; *letter != '\0'; letter++)
      *letter = (char)(*letter == '_' ? '-' : tolower((unsigned char)*letter));
    error = set_parameter(layout, key, text);
    free(key);
    free(text);
    at = value + value_bytes;
  }
  return error;
}

static const trace_format_t *guess_format(source_t *source, const text_layout_t *layout) {
  if (is_weir_trace(source)) return &WEIR_FORMAT;
  if (is_rocksdb_trace(source)) return &ROCKSDB_FORMAT;
  if (layout->id_column != 0) return &CSV_FORMAT;
  if (fnmatch("*.oracleGeneral?(.bin)?(.zst)", source->name, FNM_EXTMATCH) == 0)
    return &ORACLE_GENERAL_FORMAT;
  if (fnmatch("*.vscsi?(.zst)", source->name, FNM_EXTMATCH) == 0) return &VSCSI_FORMAT;
  return fnmatch("*.txt?(.zst)", source->name, FNM_EXTMATCH) == 0 ? &TXT_FORMAT
                                                                  : &ROCKSDB_CSV_FORMAT;
}

static bool looks_like_text(source_t *source) {
  enum { START_BYTES = 64 };
  const size_t ready = source_peek(source, START_BYTES),
               bytes = ready < START_BYTES ? ready : START_BYTES;
  return !is_rocksdb_trace(source) && (detect_encoding(source->next, bytes).name != NULL ||
                                       memchr(source->next, '\0', bytes) == NULL);
}

void reader_open(reader_t *reader, const source_t *source, const trace_format_t *format,
                 const text_layout_t *layout) {
  *reader = (reader_t){.source = *source, .format = format, .layout = *layout};
  source_t *own = &reader->source;
  if (source_peek(own, 1) == 0) source_fail(own, "the trace is empty");
  /* "rocksdb" stands for both of its forms. */
  if (format == NULL) reader->format = guess_format(own, layout);
  if (format == &ROCKSDB_FORMAT && looks_like_text(own)) reader->format = &ROCKSDB_CSV_FORMAT;
  const trace_format_t *marked = is_weir_trace(own)      ? &WEIR_FORMAT
                                 : is_rocksdb_trace(own) ? &ROCKSDB_FORMAT
                                                         : reader->format;
  if (marked != reader->format)
    source_fail(own, "byte 0: this trace is in the format '%.*s'", (int)strcspn(marked->names, " "),
                marked->names);
  if (!reader->format->has_blocks) (void)reader_family(reader, "all", 3);
  reader->format->open(reader);
}

void reader_open_path(reader_t *reader, const char *path, const char *format,
                      const char *parameters) {
  const trace_format_t *named = format != NULL ? trace_format_named(format) : NULL;
  if (format != NULL && named == NULL) {
    die("unknown trace format '%s': expected weir, rocksdb, rocksdb-csv, oracleGeneral, vscsi, csv "
        "or txt",
        format);
  }
  text_layout_t layout;
  const char *error = parse_text_layout(parameters != NULL ? parameters : "", &layout);
  if (error != NULL) die("%s", error);
  source_t source;
  source_open(&source, path);
  reader_open(reader, &source, named, &layout);
  reader_check(reader);
}

bool reader_next(reader_t *reader, request_t *request) {
  if (reader->source.error == NULL && reader->format->next(reader, request) &&
      reader->source.error == NULL) {
    reader->count++;
    return true;
  }
  if (reader->count == 0) source_fail(&reader->source, "the trace is empty: it has no requests");
  return false;
}

void reader_check(const reader_t *reader) {
  if (reader->source.error != NULL) die("%s", reader->source.error);
}

void reader_close(reader_t *reader) {
  if (reader->has_rows) rows_close(&reader->rows);
  weir_accesses_free(reader->weir);
  for (size_t i = 0; i < reader->family_room; i++) free(reader->families[i]);
  free(reader->families);
  id_map_free(&reader->family_numbers);
  source_close(&reader->source);
}
