# libweir.so, libweir.a, libweir_preload.so and the relink target.

find_package(Threads REQUIRED)
if(TARGET leveldb)  # The program builds LevelDB itself.
  set(WEIR_LEVELDB_LIBRARY leveldb)
  set(WEIR_LEVELDB_INCLUDE_DIR $<TARGET_PROPERTY:leveldb,INTERFACE_INCLUDE_DIRECTORIES>)
else()
  find_library(WEIR_LEVELDB_LIBRARY leveldb)
  find_path(WEIR_LEVELDB_INCLUDE_DIR leveldb/c.h)
endif()
if(NOT WEIR_LEVELDB_LIBRARY OR NOT WEIR_LEVELDB_INCLUDE_DIR)
  message(FATAL_ERROR "Weir needs LevelDB (Debian: libleveldb-dev). If your project builds it, "
                      "add it before Weir.")
endif()

include_directories(SYSTEM ${WEIR_LEVELDB_INCLUDE_DIR})

# The two LevelDB functions that Weir redirects, as the linker knows them.
if(CMAKE_SIZEOF_VOID_P EQUAL 8)
  set(WEIR_CACHE_SYMBOL _ZN7leveldb11NewLRUCacheEm)
else()
  set(WEIR_CACHE_SYMBOL _ZN7leveldb11NewLRUCacheEj)
endif()
set(WEIR_OPEN_SYMBOL
    _ZN7leveldb2DB4OpenERKNS_7OptionsERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEEPPS0_)
set(WEIR_WRAP_FLAGS "-Wl,--wrap=${WEIR_CACHE_SYMBOL},--wrap=${WEIR_OPEN_SYMBOL}")

# The model and the option string, which the offline tools use too.
file(GLOB weir_offline_sources CONFIGURE_DEPENDS model/*.c controller/option*.c controller/message.c
     controller/record.c controller/text.c)
add_library(weir_offline OBJECT ${weir_offline_sources})

# The rest of what does not know LevelDB.
file(GLOB weir_core_sources CONFIGURE_DEPENDS partition/*.c controller/*.c)
list(REMOVE_ITEM weir_core_sources ${weir_offline_sources})
add_library(weir_core OBJECT ${weir_core_sources})
target_compile_definitions(weir_core PRIVATE WEIR_VERSION="${PROJECT_VERSION}")

file(GLOB weir_glue_sources CONFIGURE_DEPENDS leveldb_glue/*.c leveldb_glue/*.cc)
add_library(weir_glue OBJECT ${weir_glue_sources})
add_library(weir_automatic OBJECT leveldb_glue/automatic/budget.c leveldb_glue/automatic/open.cc)
foreach(part IN ITEMS weir_glue weir_automatic)
  target_compile_definitions(${part} PRIVATE WEIR_CACHE_SYMBOL="${WEIR_CACHE_SYMBOL}"
                             WEIR_OPEN_SYMBOL="${WEIR_OPEN_SYMBOL}" WEIR_WRAP_FLAGS="${WEIR_WRAP_FLAGS}")
  # An exception from LevelDB passes through the C.
  target_compile_options(${part} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-frtti> -fexceptions)
endforeach()

# weir_library(TARGET PUBLIC_NAME FILE_NAME TYPE [MORE_OBJECTS]) adds Weir::PUBLIC_NAME.
function(weir_library target public_name file_name type)
  add_library(${target} ${type} $<TARGET_OBJECTS:weir_offline> $<TARGET_OBJECTS:weir_core>
              $<TARGET_OBJECTS:weir_glue> ${ARGN})
  add_library(Weir::${public_name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${file_name} EXPORT_NAME ${public_name}
                        LINKER_LANGUAGE CXX)
  target_include_directories(${target} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(${target} PRIVATE Threads::Threads ${CMAKE_DL_LIBS} stdc++ m)
  if(NOT weir_is_top_level)
    set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
  if(type STREQUAL STATIC)
    # A program links the LevelDB of its choice after this. The flags do no harm with the shared one.
    target_link_options(${target} INTERFACE ${WEIR_WRAP_FLAGS})
    return()
  endif()
  set_target_properties(${target} PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
  target_link_libraries(${target} PUBLIC ${WEIR_LEVELDB_LIBRARY})
  # Threads that have used Weir call into it as they end, so it is never unloaded.
  target_link_options(${target} PRIVATE LINKER:-z,nodelete
                      LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/libweir.map)
endfunction()

weir_library(weir_shared weir weir SHARED)
weir_library(weir_static static weir STATIC)
weir_library(weir_preload preload weir_preload SHARED $<TARGET_OBJECTS:weir_automatic>)
weir_library(weir_relink relink weir_relink STATIC $<TARGET_OBJECTS:weir_automatic>)

# Nothing in the program refers to Weir, and LevelDB may be listed before or after it. So the whole
# archive goes first on the link line.
target_link_options(weir_relink INTERFACE
    "LINKER:--push-state,--whole-archive,$<TARGET_FILE:$<TARGET_NAME:weir_relink>>,--pop-state")
