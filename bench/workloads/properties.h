/* Java properties, the syntax of YCSB's workload files. */
#ifndef WEIR_BENCH_PROPERTIES_H
#define WEIR_BENCH_PROPERTIES_H

#include "cli/support/tool.h"

typedef struct property {
  char *key, *value;
  char *origin; /* "FILE:LINE" or "-p", for messages. */
} property_t;

/* All zeros is empty. Later entries override earlier ones. */
typedef struct properties {
  property_t *entries;
  size_t count;
} properties_t;

/* Adds a file's contents, in any encoding that detect_encoding() knows and with any line ends.
 * Returns NULL, or an error message to free. */
char *properties_parse(properties_t *properties, const char *name, const char *data, size_t bytes);

/* These die with the cause. */
void properties_read_file(properties_t *properties, const char *path);
void properties_set(properties_t *properties, const char *assignment);

const property_t *properties_find(const properties_t *properties, const char *key);
void properties_free(properties_t *properties);

#endif
