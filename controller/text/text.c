#include "controller/text/text.h"

#include <locale.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NUMBER_BYTES = 32, FIRST_ROOM_BYTES = 256 };

void weir_text_bytes(weir_text_t *text, const char *data, size_t bytes) {
  if (text->failed) return;
  if (text->data == NULL || text->bytes + bytes >= text->room_bytes) {
    const size_t room_bytes = 2 * (text->bytes + bytes) + FIRST_ROOM_BYTES;
    char *larger = realloc(text->data, room_bytes);
    text->failed = larger == NULL;
    if (text->failed) return;
    text->data = larger;
    text->room_bytes = room_bytes;
  }
  memcpy(text->data + text->bytes, data, bytes);
  text->bytes += bytes;
  text->data[text->bytes] = '\0';
}

void weir_text_add(weir_text_t *text, const char *string) {
  weir_text_bytes(text, string, strlen(string));
}

/* Switches this thread alone to the C locale. Pass the result to leave_c_locale(). */
static locale_t enter_c_locale(void) {
  locale_t c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  return c_locale != (locale_t)0 ? uselocale(c_locale) : (locale_t)0;
}

static void leave_c_locale(locale_t before) {
  if (before != (locale_t)0) freelocale(uselocale(before));
}

void weir_text_number(weir_text_t *text, double number) {
  char digits[NUMBER_BYTES];
  if (number >= 0 && number < 0x1p63 && number == floor(number)) {
    char *first = digits + sizeof digits;
    uint64_t rest = (uint64_t)number;
    do {
      *--first = (char)('0' + rest % 10);
    } while ((rest /= 10) != 0);
    weir_text_bytes(text, first, (size_t)(digits + sizeof digits - first));
    return;
  }
  locale_t before = enter_c_locale();
  (void)snprintf(digits, sizeof digits, "%.15g", number);
  leave_c_locale(before);
  weir_text_add(text, digits);
}

double weir_parse_number(const char *string, char **end) {
  locale_t before = enter_c_locale();
  const double number = strtod(string, end);
  leave_c_locale(before);
  return number;
}

size_t weir_utf8_bytes(const char *string) {
  static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  const uint8_t lead = (uint8_t)string[0];
  if (lead < 0x80) return 1;
  if (lead < 0xc0 || lead > 0xf4) return 0;
  const size_t bytes = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  uint32_t code = lead & (0x7fU >> bytes);
  for (size_t i = 1; i < bytes; i++) {
    if (((uint8_t)string[i] & 0xc0) != 0x80) return 0;
    code = code << 6 | ((uint8_t)string[i] & 0x3fU);
  }
  const bool surrogate = code >= 0xd800 && code <= 0xdfff;
  return code < least[bytes] || code > 0x10ffff || surrogate ? 0 : bytes;
}

void weir_text_json_string(weir_text_t *text, const char *string) {
  weir_text_add(text, "\"");
  const char *run = string;
  for (const char *at = string; *at != '\0';) {
    const size_t bytes = weir_utf8_bytes(at);
    if (bytes > 0 && (uint8_t)*at >= ' ' && *at != '"' && *at != '\\') {
      at += bytes;
      continue;
    }
    char escape[sizeof "\\ufffd"];
    (void)snprintf(escape, sizeof escape, "\\u%04x", bytes == 0 ? 0xfffdU : (uint8_t)*at);
    weir_text_bytes(text, run, (size_t)(at - run));
    weir_text_add(text, escape);
    run = ++at;
  }
  weir_text_add(text, run);
  weir_text_add(text, "\"");
}

char *weir_text_finish(weir_text_t *text) {
  weir_text_add(text, "");
  if (!text->failed) return text->data;
  free(text->data);
  return NULL;
}
