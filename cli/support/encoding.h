/* Telling how a text file is encoded, from its first bytes. */
#ifndef WEIR_CLI_ENCODING_H
#define WEIR_CLI_ENCODING_H

#include <stddef.h>

typedef struct encoding {
  const char *name;  /* For iconv_open(). NULL if the text can be read as it is. */
  size_t mark_bytes; /* The byte-order mark to skip. */
} encoding_t;

/* UTF-16 without a mark is known by the zeros in its first two characters, if those are ASCII. */
encoding_t detect_encoding(const char *start, size_t bytes);

#endif
