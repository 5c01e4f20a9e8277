# libweir.so and libweir.a.

find_package(Threads REQUIRED)
find_library(WEIR_LEVELDB_LIBRARY leveldb)
find_path(WEIR_LEVELDB_INCLUDE_DIR leveldb/c.h)
if(NOT WEIR_LEVELDB_LIBRARY OR NOT WEIR_LEVELDB_INCLUDE_DIR)
  message(FATAL_ERROR "Weir needs LevelDB (Debian: libleveldb-dev)")
endif()

# The two LevelDB functions that Weir redirects, as the linker knows them.
if(CMAKE_SIZEOF_VOID_P EQUAL 8)
  set(WEIR_CACHE_SYMBOL _ZN7leveldb11NewLRUCacheEm)
else()
  set(WEIR_CACHE_SYMBOL _ZN7leveldb11NewLRUCacheEj)
endif()
set(WEIR_OPEN_SYMBOL
    _ZN7leveldb2DB4OpenERKNS_7OptionsERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEEPPS0_)
set(WEIR_WRAP_FLAGS "-Wl,--wrap=${WEIR_CACHE_SYMBOL},--wrap=${WEIR_OPEN_SYMBOL}")

# Everything that does not know LevelDB. The offline tools link this too.
file(GLOB weir_core_sources CONFIGURE_DEPENDS partition/*.c model/*.c controller/*.c)
add_library(weir_core OBJECT ${weir_core_sources})
target_compile_definitions(weir_core PRIVATE WEIR_VERSION="${PROJECT_VERSION}")
target_include_directories(weir_core SYSTEM PUBLIC ${WEIR_LEVELDB_INCLUDE_DIR})
target_link_libraries(weir_core PUBLIC Threads::Threads m)

file(GLOB weir_glue_sources CONFIGURE_DEPENDS leveldb_glue/*.c leveldb_glue/*.cc)
add_library(weir_glue OBJECT ${weir_glue_sources})
target_include_directories(weir_glue SYSTEM PRIVATE ${WEIR_LEVELDB_INCLUDE_DIR})
target_compile_definitions(weir_glue PRIVATE WEIR_CACHE_SYMBOL="${WEIR_CACHE_SYMBOL}"
                           WEIR_OPEN_SYMBOL="${WEIR_OPEN_SYMBOL}" WEIR_WRAP_FLAGS="${WEIR_WRAP_FLAGS}")
# Upstream LevelDB has no RTTI to inherit from. An exception from LevelDB passes through the C.
target_compile_options(weir_glue PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-fno-rtti> -fexceptions)

foreach(kind IN ITEMS shared static)
  string(TOUPPER ${kind} type)
  add_library(weir_${kind} ${type} $<TARGET_OBJECTS:weir_core> $<TARGET_OBJECTS:weir_glue>)
  set_target_properties(weir_${kind} PROPERTIES OUTPUT_NAME weir LINKER_LANGUAGE CXX)
  target_include_directories(weir_${kind} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(weir_${kind} PRIVATE Threads::Threads ${CMAKE_DL_LIBS} m)
endforeach()

set_target_properties(weir_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_libraries(weir_shared PUBLIC ${WEIR_LEVELDB_LIBRARY})
# Threads that have used Weir call into it as they end, so it is never unloaded.
target_link_options(weir_shared PRIVATE LINKER:-z,nodelete
                    LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/libweir.map)

# A program links the LevelDB of its choice after this. The flags do no harm with the shared one.
target_link_options(weir_static INTERFACE ${WEIR_WRAP_FLAGS})
