// Asks for the type of its database, as a program may if its LevelDB has RTTI.
#include <leveldb/db.h>

#include <cstdio>
#include <memory>
#include <typeinfo>

namespace {

class OwnDatabase : public leveldb::DB {};

}  // namespace

int main(int argc, char **argv) {
  leveldb::Options options;
  options.create_if_missing = true;
  leveldb::DB *db = nullptr;
  if (!leveldb::DB::Open(options, argv[argc - 1], &db).ok()) return 1;
  const std::unique_ptr<leveldb::DB> owner(db);
  if (typeid(*db) == typeid(leveldb::DB) || *typeid(*db).name() == '\0') return 2;
  if (dynamic_cast<OwnDatabase *>(db) != nullptr || dynamic_cast<void *>(db) != db) return 3;
  std::string text;
  std::puts(db->GetProperty("weir.stats", &text) ? "under Weir" : "plain LevelDB");
  return 0;
}
