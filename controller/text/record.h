/* Building the records that weir.h hands out and the logs print. */
#ifndef WEIR_CONTROLLER_RECORD_H
#define WEIR_CONTROLLER_RECORD_H

#include "controller/text/text.h"
#include "weir.h"

enum { WEIR_RECORD_FIELDS = 128 };

typedef struct weir_field {
  const char *name;
  const char *text; /* NULL for a number. */
  double number;    /* NaN if undefined. */
} weir_field_t;

/* Borrows its strings. Set `count` to 0 to start one. */
struct weir_record {
  size_t count;
  weir_field_t fields[WEIR_RECORD_FIELDS];
};

/* A number that is not finite is stored as undefined. */
void weir_record_add(weir_record_t *record, const char *name, double number);
void weir_record_add_count(weir_record_t *record, const char *name, uint64_t count);
void weir_record_add_text(weir_record_t *record, const char *name, const char *text);

/* Appends the record as a JSON object, with null for what is undefined. */
void weir_record_json(const weir_record_t *record, weir_text_t *json);

#endif
