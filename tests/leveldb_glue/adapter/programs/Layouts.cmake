# Weir as it would be if it were built for another LevelDB, from altered copies of the installed headers.

# alter(VARIANT HEADER PATTERN REPLACEMENT) changes that variant's copy, and makes it if need be.
function(alter variant header pattern replacement)
  if(NOT DEFINED ${variant}_${header})
    file(READ ${WEIR_LEVELDB_INCLUDE_DIR}/leveldb/${header} ${variant}_${header})
  endif()
  string(REGEX REPLACE "${pattern}" "${replacement}" text "${${variant}_${header}}")
  set(${variant}_${header} "${text}" PARENT_SCOPE)
endfunction()

# use_headers(TARGET VARIANT): the other headers are the installed ones.
function(use_headers target variant)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/headers/${target})
  foreach(header IN ITEMS cache.h db.h env.h options.h)
    if(DEFINED ${variant}_${header})
      file(GENERATE OUTPUT ${folder}/leveldb/${header} CONTENT "${${variant}_${header}}")
    endif()
  endforeach()
  target_include_directories(${target} SYSTEM BEFORE PRIVATE ${folder})
endfunction()

alter(grown options.h "filter_policy = nullptr;" "\\0 long added = 1;")
alter(reordered options.h "Env\\* env;" "")
alter(reordered options.h "Logger\\* info_log = nullptr;" "\\0 Env* env;")
alter(db db.h "virtual ~DB\\(\\);" "\\0 virtual void Added();")
alter(env env.h "virtual ~Env\\(\\);" "\\0 virtual void Added();")
alter(cache cache.h "virtual void Prune\\(\\) {}" "")
alter(file env.h "virtual ~RandomAccessFile\\(\\);" "\\0 virtual void Added();")

# These need only the one file that describes the headers, which takes the place of libweir.a's.
foreach(variant IN ITEMS grown reordered db env cache file string)
  add_library(headers_${variant} OBJECT ${PROJECT_SOURCE_DIR}/leveldb_glue/adapter/linkage/headers.cc)
  use_headers(headers_${variant} ${variant})
  program(api_${variant}_shared program.c headers_${variant} Weir::static ${WEIR_LEVELDB_LIBRARY})
  program(api_${variant}_static program.c headers_${variant} Weir::static ${static_leveldb})
endforeach()
target_compile_definitions(headers_string PRIVATE _GLIBCXX_USE_CXX11_ABI=0)

# The whole adapter, with every difference that compatibility.h knows.
alter(forked env.h "Remove(File|Dir)\\(" "Delete\\1(")
alter(forked env.h "virtual Status Delete(File|Dir)\\([^)]*\\);([^;]*)virtual Status Delete(File|Dir)\\([^)]*\\);"
      "virtual Status Delete\\1(const std::string&) = 0;")
alter(forked env.h "virtual ~RandomAccessFile\\(\\);" "\\0 virtual std::string GetName() const = 0;")
alter(forked db.h "virtual ~DB\\(\\);"
      "\\0 virtual void SuspendCompaction() = 0; virtual void ResumeCompaction() = 0;")
alter(forked db.h "(virtual Status Get\\([^)]*)std::string" "\\1ValueSink")
alter(forked db.h "class WriteBatch;" [[\0
#define STORAGE_LEVELDB_INCLUDE_VALUE_SINK_H_
struct ValueSink { virtual void assign(const char*, size_t) = 0; };
struct StringValueSink : ValueSink {
  explicit StringValueSink(std::string*) {}
  void assign(const char*, size_t) override {}
};]])
file(GLOB_RECURSE adapter CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/leveldb_glue/*.cc)
add_library(forked_adapter OBJECT ${adapter})
use_headers(forked_adapter forked)
target_compile_options(forked_adapter PRIVATE -O0 -g0 -w)
program(relinked_forked program.c forked_adapter $<TARGET_FILE:weir_relink> ${static_leveldb} m)
target_link_options(relinked_forked PRIVATE ${WEIR_WRAP_FLAGS})
add_dependencies(relinked_forked weir_relink)
