#include "cli/support/encoding.h"

#include <string.h>

#include "cli/support/tool.h"

encoding_t detect_encoding(const char *start, size_t bytes) {
  static const struct {
    const char *mark;
    encoding_t encoding;
  } marks[] = {{"\xef\xbb\xbf", {NULL, 3}},
               {"\xff\xfe\0\0", {"UTF-32LE", 4}},
               {"\0\0\xfe\xff", {"UTF-32BE", 4}},
               {"\xff\xfe", {"UTF-16LE", 2}},
               {"\xfe\xff", {"UTF-16BE", 2}}};
  for (size_t i = 0; i < COUNT_OF(marks); i++) {
    const size_t mark_bytes = marks[i].encoding.mark_bytes;
    if (bytes >= mark_bytes && memcmp(start, marks[i].mark, mark_bytes) == 0) {
      return marks[i].encoding;
    }
  }
  for (int zero = 0; zero < 2 && bytes >= 4; zero++) {
    if (start[zero] == 0 && start[zero + 2] == 0 && start[1 - zero] != 0 && start[3 - zero] != 0) {
      return (encoding_t){zero == 1 ? "UTF-16LE" : "UTF-16BE", 0};
    }
  }
  return (encoding_t){NULL, 0};
}
