/* A growing string, with numbers that read the same in every locale. */
#ifndef WEIR_CONTROLLER_TEXT_H
#define WEIR_CONTROLLER_TEXT_H

#include <stdbool.h>
#include <stddef.h>

/* All zeros is the empty text. After a failed allocation `failed` is set and appends do nothing.
 * `data`, unless NULL, is terminated; release it with free(). */
typedef struct weir_text {
  char *data;
  size_t bytes, room_bytes;
  bool failed;
} weir_text_t;

void weir_text_bytes(weir_text_t *text, const char *data, size_t bytes);
void weir_text_add(weir_text_t *text, const char *string);

/* Whole numbers in full, others to 15 digits. Requires a finite number. */
void weir_text_number(weir_text_t *text, double number);

/* With its quotes. Bytes that are not UTF-8 become U+FFFD. */
void weir_text_json_string(weir_text_t *text, const char *string);

/* The string, or NULL if an allocation failed. The caller frees it. */
char *weir_text_finish(weir_text_t *text);

/* The length of the UTF-8 character at `string`, or 0 if it is malformed. */
size_t weir_utf8_bytes(const char *string);

/* strtod() with a point as the decimal mark. */
double weir_parse_number(const char *string, char **end);

#endif
