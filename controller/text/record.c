#include "controller/text/record.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void append(weir_record_t *record, weir_field_t field) {
  if (record->count < WEIR_RECORD_FIELDS) record->fields[record->count++] = field;
}

void weir_record_add(weir_record_t *record, const char *name, double number) {
  append(record, (weir_field_t){name, NULL, isfinite(number) ? number : NAN});
}

void weir_record_add_count(weir_record_t *record, const char *name, uint64_t count) {
  weir_record_add(record, name, (double)count);
}

void weir_record_add_text(weir_record_t *record, const char *name, const char *text) {
  append(record, (weir_field_t){name, text, NAN});
}

void weir_record_json(const weir_record_t *record, weir_text_t *json) {
  weir_text_add(json, "{");
  for (size_t i = 0; i < record->count; i++) {
    const weir_field_t *field = &record->fields[i];
    weir_text_add(json, i == 0 ? "\"" : ",\"");
    weir_text_add(json, field->name);
    weir_text_add(json, "\":");
    if (field->text != NULL) {
      weir_text_json_string(json, field->text);
    } else if (isnan(field->number)) {
      weir_text_add(json, "null");
    } else {
      weir_text_number(json, field->number);
    }
  }
  weir_text_add(json, "}");
}

static const weir_field_t *find(const weir_record_t *record, const char *name) {
  for (size_t i = 0; record != NULL && name != NULL && i < record->count; i++) {
    if (strcmp(record->fields[i].name, name) == 0) return &record->fields[i];
  }
  return NULL;
}

const char *weir_record_name(const weir_record_t *record, size_t index) {
  return record != NULL && index < record->count ? record->fields[index].name : NULL;
}

double weir_record_number(const weir_record_t *record, const char *name) {
  const weir_field_t *field = find(record, name);
  return field != NULL ? field->number : NAN;
}

const char *weir_record_text(const weir_record_t *record, const char *name) {
  const weir_field_t *field = find(record, name);
  return field != NULL ? field->text : NULL;
}

void weir_record_free(weir_record_t *record) {
  free(record);
}
