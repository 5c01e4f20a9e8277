// leveldb::Comparator, for a table whose index holds code words.
#include "leveldb_glue/adapter/table_comparator.h"

#include <leveldb/comparator.h>
#include <leveldb/table.h>
#include <cstring>
#include <new>

#include "leveldb_glue/adapter/adapter_types.h"
#include "leveldb_glue/tables/key_order.h"

namespace weir_adapter {
namespace {

using leveldb::Slice;

constexpr char kInternalName[] = "leveldb.InternalKeyComparator";

// The start of Table::Rep, a pointer to which is all that a Table holds.
struct TableRep {
  leveldb::Options options;
  leveldb::Status status;
  const leveldb::RandomAccessFile *file;
};
static_assert(sizeof(leveldb::Table) == sizeof(void *), "a Table is one pointer");

struct TableAndFile {
  const leveldb::RandomAccessFile *file;
  TableRep *const *table;
};

// It lies at the start of its code, and is never destroyed. A reader only compares.
class CodeComparator final : public leveldb::Comparator {
 public:
  int Compare(const Slice &stored, const Slice &sought) const override {
    return weir_key_order(reinterpret_cast<const weir_key_code_t *>(this), Bytes(stored),
                          Bytes(sought));
  }
  const char *Name() const override { return kInternalName; }
  void FindShortestSeparator(std::string * /*start*/, const Slice & /*limit*/) const override {}
  void FindShortSuccessor(std::string * /*key*/) const override {}
};
static_assert(sizeof(CodeComparator) == sizeof(void *), "it fits its room");

}  // namespace
}  // namespace weir_adapter

bool weir_adapter_finds_comparator(const void *value) {
  const auto *opened = static_cast<const weir_adapter::TableAndFile *>(value);
  const weir_adapter::TableRep *rep = *opened->table;
  return rep->file == opened->file &&
         std::strcmp(rep->options.comparator->Name(), weir_adapter::kInternalName) == 0;
}

void weir_adapter_set_comparator(void *value, weir_key_code_t *code) {
  weir_adapter::TableRep *rep = *static_cast<weir_adapter::TableAndFile *>(value)->table;
  rep->options.comparator = new (code) weir_adapter::CodeComparator;
}
