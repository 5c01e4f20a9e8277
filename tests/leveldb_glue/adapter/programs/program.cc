// program.c through the C++ API, with a block cache of its own, and never closing the database.
#include <leveldb/cache.h>
#include <leveldb/db.h>

#include <cstdio>

int main(int argc, char **argv) {
  static leveldb::Options options;
  static leveldb::DB *db = nullptr;
  options.create_if_missing = options.error_if_exists = true;
  options.block_cache = leveldb::NewLRUCache(1 << 20);
  const leveldb::Status status = leveldb::DB::Open(options, argv[argc - 1], &db);
  if (!status.ok()) {
    (void)std::fprintf(stderr, "open: %s\n", status.ToString().c_str());
    return 1;
  }
  (void)db->Put({}, "key", "value");
  std::string text;
  for (int i = 0; i < 3; i++) {
    text = "key";  // The key may lie in the string that receives the value.
    (void)db->Get({}, i == 2 ? leveldb::Slice(text) : "key", &text);
    std::printf("%s\n", text.c_str());
  }
  std::printf("%s", db->GetProperty("weir.stats", &text) ? text.c_str() : "plain LevelDB\n");
  return 0;
}
