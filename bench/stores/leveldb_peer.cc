#include "bench/stores/leveldb_peer.h"

#include <fcntl.h>
#include <leveldb/env.h>
#include <leveldb/options.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <utility>
#include <vector>

#include "leveldb_glue/adapter/compatibility.h"

namespace {

using leveldb::Slice;
using leveldb::Status;

// The smallest that the file system takes, so that the peer reads no more bytes than Weir does.
size_t DirectAlignment(int descriptor) {
  static std::atomic<size_t> known{0};
#ifdef STATX_DIOALIGN
  struct statx status = {};
  if (known == 0 && statx(descriptor, "", AT_EMPTY_PATH, STATX_DIOALIGN, &status) == 0) {
    known = std::max(status.stx_dio_offset_align, status.stx_dio_mem_align);
  }
#endif
  if (known == 0) known = 4096;
  return known;
}

class PlainFile final : public weir_adapter::PortableFile {
 public:
  PlainFile(std::string path, int descriptor, size_t alignment)
      : path_(std::move(path)), descriptor_(descriptor), alignment_(alignment) {}
  ~PlainFile() override { close(descriptor_); }

  Status Read(uint64_t offset, size_t n, Slice *result, char *scratch) const override {
    thread_local std::vector<char> bounce;
    const size_t lead = offset % alignment_;
    const size_t whole = (lead + n + alignment_ - 1) / alignment_ * alignment_;
    char *buffer = scratch;
    if (alignment_ > 1) {
      if (bounce.size() < whole + alignment_) bounce.resize(whole + alignment_);
      buffer = bounce.data() + alignment_ - reinterpret_cast<uintptr_t>(bounce.data()) % alignment_;
    }
    const ssize_t count = pread(descriptor_, buffer, whole, static_cast<off_t>(offset - lead));
    if (count < 0) return Status::IOError(path_, std::strerror(errno));
    const size_t bytes = std::min(n, std::max(static_cast<size_t>(count), lead) - lead);
    if (buffer != scratch) std::memcpy(scratch, buffer + lead, bytes);
    *result = Slice(scratch, bytes);
    return Status::OK();
  }

 private:
  const char *Path() const override { return path_.c_str(); }

  const std::string path_;
  const int descriptor_;
  const size_t alignment_;
};

class PlainEnv final : public leveldb::EnvWrapper {
 public:
  explicit PlainEnv(bool direct) : EnvWrapper(leveldb::Env::Default()), direct_(direct) {}

  Status NewRandomAccessFile(const std::string &path, leveldb::RandomAccessFile **result) override {
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC | (direct_ ? O_DIRECT : 0));
    if (descriptor < 0) return Status::IOError(path, std::strerror(errno));
    *result = new PlainFile(path, descriptor, direct_ ? DirectAlignment(descriptor) : 1);
    return Status::OK();
  }

 private:
  const bool direct_;
};

class RandomEnv final : public leveldb::EnvWrapper {
 public:
  RandomEnv() : EnvWrapper(leveldb::Env::Default()) {}

  Status NewRandomAccessFile(const std::string &path, leveldb::RandomAccessFile **result) override {
    uint64_t bytes = 0;
    Status status = target()->GetFileSize(path, &bytes);
    if (status.ok()) status = target()->NewRandomAccessFile(path, result);
    if (!status.ok()) return status;
    // A mapped file answers with an address in its mapping, without touching it.
    char scratch = 0;
    Slice start;
    if ((*result)->Read(0, 0, &start, &scratch).ok() && start.data() != &scratch) {
      madvise(const_cast<char *>(start.data()), bytes, MADV_RANDOM);
      return status;
    }
    // LevelDB has run out of mappings, and does not give away its descriptor.
    delete *result;
    *result = nullptr;
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return Status::IOError(path, std::strerror(errno));
    posix_fadvise(descriptor, 0, 0, POSIX_FADV_RANDOM);
    *result = new PlainFile(path, descriptor, 1);
    return status;
  }
};

}  // namespace

bool leveldb_peer_configure(leveldb_options_t *options, peer_env_t env, bool reuse_logs) {
  static PlainEnv buffered_env(false), direct_env(true);
  static RandomEnv random_env;
  // The C type wraps one leveldb::Options. That is private, so it is checked before it is used.
  auto *inner = reinterpret_cast<leveldb::Options *>(options);
  if (inner->env != leveldb::Env::Default()) return false;
  inner->reuse_logs = reuse_logs;
  leveldb::Env *const envs[] = {inner->env, &buffered_env, &direct_env, &random_env};
  inner->env = envs[env];
  return true;
}

void leveldb_peer_set_file_bytes(leveldb_options_t *options, size_t bytes) {
  reinterpret_cast<leveldb::Options *>(options)->max_file_size = bytes;
}
