# The part that needs no database.
file(GLOB workload_sources CONFIGURE_DEPENDS timing/*.c workloads/*.c)
add_library(weir_workloads STATIC ${workload_sources})
target_link_libraries(weir_workloads PUBLIC weir_tool weir_tuning)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c *.cc)
list(REMOVE_ITEM sources ${workload_sources})
add_library(weir_bench STATIC ${sources})
target_compile_options(weir_bench PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-fno-rtti>)
target_link_libraries(weir_bench PUBLIC weir_workloads weir_shared ${WEIR_jansson_LIBRARY}
                      ${WEIR_snappy_LIBRARY} ${WEIR_zstd_LIBRARY} Threads::Threads ${CMAKE_DL_LIBS})

option(WEIR_WITH_ROCKSDB "Let weir compare run RocksDB, if it is installed" ON)
find_library(WEIR_ROCKSDB_LIBRARY rocksdb)
find_path(WEIR_ROCKSDB_INCLUDE_DIR rocksdb/c.h)
if(WEIR_WITH_ROCKSDB AND WEIR_ROCKSDB_LIBRARY AND WEIR_ROCKSDB_INCLUDE_DIR)
  target_compile_definitions(weir_bench PRIVATE WEIR_HAS_ROCKSDB)
  target_link_libraries(weir_bench PUBLIC ${WEIR_ROCKSDB_LIBRARY})
endif()
