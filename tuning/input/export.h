/* Writing requests in other tools' formats. */
#ifndef WEIR_TUNING_INPUT_EXPORT_H
#define WEIR_TUNING_INPUT_EXPORT_H

#include "tuning/input/reader.h"

/* Write all of the reader's requests. */
void export_rocksdb_csv(reader_t *reader, FILE *file, const char *path);
void export_oracle_general(reader_t *reader, FILE *file, const char *path);

#endif
