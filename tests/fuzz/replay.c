/* Runs a fuzz target on the files named, without libFuzzer. */
#include "tests/fuzz/fuzzer.h"

int main(int argc, char **argv) {
  static uint8_t buffer[1 << 20];
  if (argc < 2) die("no inputs to replay");
  for (int i = 1; i < argc; i++) {
    FILE *file = fopen(argv[i], "rbe");
    if (file == NULL) die("cannot read '%s'", argv[i]);
    const size_t size = fread(buffer, 1, sizeof buffer, file);
    (void)fclose(file);
    /* Of the exact size, so that a sanitizer sees a read past the end. */
    uint8_t *data = memcpy(allocate(size, 1), buffer, size);
    (void)LLVMFuzzerTestOneInput(data, size);
    free(data);
  }
  return 0;
}
