#include "tuning/input/text_layout.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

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
