// leveldb::Snapshot: LevelDB's own, wrapped together with its tick on the row cache's clock.
//
// If there is no memory for a wrapper, the program gets LevelDB's pointer with its low bit set.
// Such a snapshot has tick 0, which no row predates.
#ifndef WEIR_GLUE_ADAPTER_SNAPSHOT_H
#define WEIR_GLUE_ADAPTER_SNAPSHOT_H

#include <cstdint>
#include <new>

#include "leveldb_glue/adapter/compatibility.h"

namespace weir_adapter {

class Snapshot final : public leveldb::Snapshot {
 public:
  struct Contents {
    const leveldb::Snapshot *inner;
    uint64_t tick;
  };

  static const leveldb::Snapshot *Wrap(Contents contents) {
    const Snapshot *wrapper = new (std::nothrow) Snapshot(contents);
    return wrapper != nullptr ? wrapper : Shifted(contents.inner, 1);
  }

  static Contents Unwrap(const leveldb::Snapshot *snapshot) {
    return IsBare(snapshot) ? Contents{Shifted(snapshot, -1), 0}
                            : static_cast<const Snapshot *>(snapshot)->contents_;
  }

  // Frees the wrapper alone.
  static void Discard(const leveldb::Snapshot *snapshot) {
    if (!IsBare(snapshot)) delete static_cast<const Snapshot *>(snapshot);
  }

 private:
  explicit Snapshot(Contents contents) : contents_(contents) {}

  static bool IsBare(const leveldb::Snapshot *snapshot) {
    return reinterpret_cast<uintptr_t>(snapshot) % 2 != 0;
  }
  static const leveldb::Snapshot *Shifted(const leveldb::Snapshot *snapshot, int bytes) {
    return reinterpret_cast<const leveldb::Snapshot *>(reinterpret_cast<const char *>(snapshot) +
                                                       bytes);
  }

  const Contents contents_;
};

}  // namespace weir_adapter

#endif
