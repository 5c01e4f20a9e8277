#include "tuning/input/request.h"

const char *block_type_name(uint8_t type) {
  static const char *const names[] = {"Index", "Filter", "Data", "UncompressionDict",
                                      "RangeDeletion"};
  return type >= BLOCK_INDEX && type < BLOCK_TYPES ? names[type - BLOCK_INDEX] : "Object";
}

const char *caller_name(uint8_t caller) {
  static const char *const names[CALLERS] = {"Unknown",         "Get",
                                             "MultiGet",        "Iterator",
                                             "ApproximateSize", "VerifyChecksum",
                                             "SSTDumpTool",     "ExternalSSTIngestion",
                                             "Repair",          "Prefetch",
                                             "Compaction",      "CompactionRefill",
                                             "Flush",           "SSTFileReader",
                                             "Uncategorized"};
  return names[caller < CALLERS ? caller : CALLER_NONE];
}
