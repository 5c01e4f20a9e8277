// leveldb::Env: watches or makes table reads, and marks compactions as background work.
#include "leveldb_glue/adapter/adapter_env.h"

#include <cerrno>
#include <cstring>
#include <memory>
#include <new>

#include "leveldb_glue/compaction/background.h"
#include "leveldb_glue/compaction/carry.h"
#include "leveldb_glue/database.h"
#include "leveldb_glue/io/table_io.h"
#include "leveldb_glue/io/table_mapping.h"
#include "leveldb_glue/tables/table.h"
#include "leveldb_glue/unmeasured.h"

namespace weir_adapter {
namespace {

using leveldb::RandomAccessFile;
using leveldb::Slice;
using leveldb::Status;

// As LevelDB's own Env reports it.
Status FileError(const char *path, int error) {
  if (error == 0) return Status::OK();
  if (error == ENOENT) return MissingFile(path, std::strerror(error));
  return Status::IOError(path, std::strerror(error));
}

class TableFile final : public PortableFile {
 public:
  ~TableFile() override {
    if (table_ != nullptr) weir_table_destroy(table_, file_);
  }

  Status Open(weir_db_t *db, leveldb::Env *env, const std::string &path) {
    table_ = weir_table_create(db, path.c_str(), static_cast<RandomAccessFile *>(this));
    if (table_ == nullptr) return FileError(path.c_str(), ENOMEM);
    if (weir_table_uses_pread(table_)) return FileError(path.c_str(), weir_table_open_file(table_));
    mapped_ = weir_table_map(table_);
    if (mapped_) return Status::OK();
    RandomAccessFile *file = nullptr;
    own_env_ = weir_db_has_own_env(db);
    Status status = CallEnv([&] { return env->NewRandomAccessFile(path, &file); });
    if (status.ok()) file_ = file;
    return status;
  }

  Status Read(uint64_t offset, size_t n, Slice *result, char *scratch) const override {
    if (weir_table_refuses_read(table_, n)) return Status::NotSupported("filter is not loaded");
    weir_bytes_t bytes;
    if (weir_table_serve_index(table_, offset, &bytes)) {
      *result = Slice(bytes.data, bytes.size);
      return Status::OK();
    }
    Status status = ReadFile(offset, n, result, scratch);
    bytes = Bytes(*result);
    weir_table_note_read(table_, offset, status.ok() ? &bytes : nullptr, scratch);
    if (status.ok() && PackIndex(bytes, scratch)) *result = Slice(scratch, bytes.size);
    return status;
  }

 private:
  const char *Path() const override { return weir_table_path(table_); }

  template <typename Call>
  Status CallEnv(Call call) const {
    if (!own_env_) return call();
    Status status;
    auto keep_status = [&] { status = call(); };
    weir_call_program([](void *own) { (*static_cast<decltype(keep_status) *>(own))(); },
                      &keep_status);
    return status;
  }

  bool PackIndex(weir_bytes_t footer, char *new_footer) const {
    uint64_t offset = 0;
    size_t n = 0;
    if (!weir_table_wants_index(table_, footer, &offset, &n)) return false;
    const std::unique_ptr<char[]> scratch(new (std::nothrow) char[n]);
    Slice index;
    return scratch != nullptr && ReadFile(offset, n, &index, scratch.get()).ok() &&
           index.size() == n && weir_table_pack_index(table_, Bytes(index), footer, new_footer);
  }

  Status ReadFile(uint64_t offset, size_t n, Slice *result, char *scratch) const {
    if (file_ != nullptr) return CallEnv([&] { return file_->Read(offset, n, result, scratch); });
    if (mapped_) return ReadMapping(offset, n, result);
    size_t read_bytes = 0;
    const int error = weir_table_read(table_, offset, n, scratch, &read_bytes);
    *result = Slice(scratch, read_bytes);
    return FileError(weir_table_path(table_), error);
  }

  Status ReadMapping(uint64_t offset, size_t n, Slice *result) const {
    weir_bytes_t bytes;
    const int error = weir_table_read_mapping(table_, offset, n, &bytes);
    *result = Slice(bytes.data, bytes.size);
    return FileError(weir_table_path(table_), error);
  }

  bool mapped_ = false;  // By Weir itself.
  weir_table_t *table_ = nullptr;
  bool own_env_ = false;
  RandomAccessFile *file_ = nullptr;  // The program's, unless Weir reads the table itself.
};

// A table that is being written. It owns both arguments.
class OutputFile final : public PortableWritableFile {
 public:
  OutputFile(leveldb::WritableFile *file, weir_output_t *output) : file_(file), output_(output) {}
  ~OutputFile() override { weir_output_destroy(output_); }

  Status Append(const Slice &data) override {
    Status status = Noted(file_->Append(data));
    if (status.ok()) weir_output_note_append(output_, Bytes(data));
    return status;
  }
  Status Close() override { return Noted(file_->Close()); }
  Status Flush() override { return Noted(file_->Flush()); }
  Status Sync() override { return Noted(file_->Sync()); }

 private:
  const char *Path() const override { return weir_output_path(output_); }

  Status Noted(Status status) {
    if (!status.ok()) weir_output_note_failure(output_);
    return status;
  }

  const std::unique_ptr<leveldb::WritableFile> file_;
  weir_output_t *const output_;
};

class Env final : public PortableEnv {
 public:
  Env(weir_db_t *db, leveldb::Env *target) : PortableEnv(target), db_(db) {}

  // LevelDB opens nothing but tables this way.
  Status NewRandomAccessFile(const std::string &path, RandomAccessFile **result) override {
    *result = nullptr;
    if (!weir_db_has_table_cache(db_)) return target()->NewRandomAccessFile(path, result);
    std::unique_ptr<TableFile> file(new (std::nothrow) TableFile);
    if (file == nullptr) return FileError(path.c_str(), ENOMEM);
    Status status = file->Open(db_, target(), path);
    if (status.ok()) *result = file.release();
    return status;
  }

  Status NewWritableFile(const std::string &path, leveldb::WritableFile **result) override {
    *result = nullptr;
    if (weir_db_refuses_file(db_, path.c_str()))
      return Status::IOError(path, "not written, since the database is closing");
    weir_db_note_new_file(db_, path.c_str());
    Status status = target()->NewWritableFile(path, result);
    weir_output_t *output = status.ok() ? weir_output_create(db_, path.c_str()) : nullptr;
    if (output == nullptr) return status;
    OutputFile *file = new (std::nothrow) OutputFile(*result, output);
    if (file != nullptr) *result = file;
    if (file == nullptr) weir_output_destroy(output);
    return status;
  }

  Status RemoveFile(const std::string &path) override {
    weir_db_note_removed_file(db_, path.c_str());
    return PortableEnv::RemoveFile(path);
  }

  void Schedule(void (*work)(void *), void *argument) override {
    Job *job = new (std::nothrow) Job{{work, argument, Resume, false}, db_, target()};
    if (job == nullptr) return target()->Schedule(work, argument);
    weir_db_job_scheduled(db_, job);
    Resume(job);
  }

 private:
  struct Job : weir_job_t {
    weir_db_t *db;
    leveldb::Env *env;
  };

  static void Resume(weir_job_t *job) {
    Job *own = static_cast<Job *>(job);
    own->env->Schedule(Run, own);
  }

  static void Run(void *argument) {
    Job *job = static_cast<Job *>(argument);
    if (weir_db_run_job(job->db, job)) delete job;
  }

  weir_db_t *const db_;
};

}  // namespace

leveldb::Env *NewEnv(weir_db_t *db, leveldb::Env *target) {
  return new (std::nothrow) Env(db, target);
}

}  // namespace weir_adapter
