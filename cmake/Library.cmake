# libweir.so and libweir.a.

find_package(Threads REQUIRED)
find_library(WEIR_LEVELDB_LIBRARY leveldb REQUIRED)
add_library(weir_shared INTERFACE)
target_link_libraries(weir_shared INTERFACE ${WEIR_LEVELDB_LIBRARY} Threads::Threads)
