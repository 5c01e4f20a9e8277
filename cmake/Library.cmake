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

# The two LevelDB functions that Weir redirects, as in leveldb_glue/adapter/linkage/symbols.h.
if(CMAKE_SIZEOF_VOID_P EQUAL 8)
  set(WEIR_WRAP_FLAGS "-Wl,--wrap=_ZN7leveldb11NewLRUCacheEm")
else()
  set(WEIR_WRAP_FLAGS "-Wl,--wrap=_ZN7leveldb11NewLRUCacheEj")
endif()
foreach(string IN ITEMS NSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE Ss)
  string(APPEND WEIR_WRAP_FLAGS ",--wrap=_ZN7leveldb2DB4OpenERKNS_7OptionsERK${string}PPS0_")
endforeach()

# The model and the option string, which the offline tools use too.
file(GLOB_RECURSE weir_offline_sources CONFIGURE_DEPENDS model/*.c controller/options/*.c
     controller/text/*.c)
add_library(weir_offline OBJECT ${weir_offline_sources})

# The rest of what does not know LevelDB.
file(GLOB_RECURSE weir_core_sources CONFIGURE_DEPENDS partition/*.c controller/*.c)
list(REMOVE_ITEM weir_core_sources ${weir_offline_sources})
list(FILTER weir_core_sources EXCLUDE REGEX "/packing/(no_)?codec\\.c$")
include(${CMAKE_CURRENT_LIST_DIR}/Zstd.cmake)
add_library(weir_core OBJECT ${weir_core_sources})
target_compile_definitions(weir_core PRIVATE WEIR_VERSION="${PROJECT_VERSION}")

file(GLOB_RECURSE weir_glue_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
     leveldb_glue/*.c leveldb_glue/*.cc)
list(FILTER weir_glue_sources EXCLUDE REGEX "/(automatic|preload)/|/linked\\.c$")
add_library(weir_glue OBJECT ${weir_glue_sources})
add_library(weir_automatic OBJECT leveldb_glue/adapter/automatic/budget.c leveldb_glue/adapter/automatic/open.cc)
add_library(weir_linked OBJECT leveldb_glue/adapter/linkage/linked.c)
foreach(part IN ITEMS weir_glue weir_automatic weir_linked)
  target_compile_definitions(${part} PRIVATE WEIR_WRAP_FLAGS="${WEIR_WRAP_FLAGS}")
  # An exception from LevelDB passes through the C. Weak symbols and --wrap need real object files.
  target_compile_options(${part} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-frtti> -fexceptions -fno-lto)
endforeach()

# weir_library(TARGET PUBLIC_NAME FILE_NAME TYPE SOURCES...) adds Weir::PUBLIC_NAME.
function(weir_library target public_name file_name type)
  add_library(${target} ${type} $<TARGET_OBJECTS:weir_offline> $<TARGET_OBJECTS:weir_core>
              ${weir_codec_object} ${ARGN})
  add_dependencies(${target} weir_codec_ready)
  add_library(Weir::${public_name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${file_name} EXPORT_NAME ${public_name})
  target_include_directories(${target} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(${target} PRIVATE Threads::Threads ${CMAKE_DL_LIBS} m)
  if(NOT weir_is_top_level)
    set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
  if(type STREQUAL STATIC)
    # A program links the LevelDB of its choice after this. The flags do no harm with the shared one.
    target_link_options(${target} INTERFACE ${WEIR_WRAP_FLAGS})
    return()
  endif()
  set_target_properties(${target} PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
  # Threads that have used Weir call into it as they end, so it is never unloaded.
  target_link_options(${target} PRIVATE LINKER:-z,nodelete
                      LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/libweir.map)
endfunction()

set(linked_glue $<TARGET_OBJECTS:weir_glue> $<TARGET_OBJECTS:weir_linked>)
weir_library(weir_shared weir weir SHARED ${linked_glue})
weir_library(weir_static static weir STATIC ${linked_glue})
weir_library(weir_relink relink weir_relink STATIC ${linked_glue} $<TARGET_OBJECTS:weir_automatic>)
foreach(target IN ITEMS weir_shared weir_static weir_relink)
  set_target_properties(${target} PROPERTIES LINKER_LANGUAGE CXX)
  target_link_libraries(${target} PRIVATE stdc++)
endforeach()
target_link_libraries(weir_shared PUBLIC ${WEIR_LEVELDB_LIBRARY})

# Nothing in the program refers to Weir, and LevelDB may be listed before or after it. So the whole
# archive goes first on the link line.
target_link_options(weir_relink INTERFACE
    "LINKER:--push-state,--whole-archive,$<TARGET_FILE:$<TARGET_NAME:weir_relink>>,--pop-state")

# The preload depends on the C library alone. What it uses of LevelDB and of C++'s run-time is made
# weak here, and bound by leveldb_glue/adapter/preload/imports.c.
set(late_symbols _Z* _Unwind_* __cxa_* __g??_personality_* leveldb_*)
list(TRANSFORM late_symbols PREPEND --weaken-symbol=)
set(unbound_objects $<TARGET_OBJECTS:weir_glue> $<TARGET_OBJECTS:weir_automatic>)
set(unbound_glue ${PROJECT_BINARY_DIR}/unbound_glue.a)
add_custom_command(OUTPUT ${unbound_glue} DEPENDS weir_glue weir_automatic ${unbound_objects}
    COMMAND ${CMAKE_COMMAND} -E rm -f ${unbound_glue}
    COMMAND ${CMAKE_AR} qc ${unbound_glue} ${unbound_objects}
    COMMAND ${CMAKE_OBJCOPY} --wildcard ${late_symbols} ${unbound_glue}
    COMMAND_EXPAND_LISTS VERBATIM)
file(GLOB preload_sources CONFIGURE_DEPENDS leveldb_glue/adapter/preload/*.c)
weir_library(weir_preload preload weir_preload SHARED ${unbound_glue} ${preload_sources})
target_link_libraries(weir_preload PRIVATE -Wl,--whole-archive ${unbound_glue} -Wl,--no-whole-archive)
set_target_properties(weir_preload PROPERTIES LINKER_LANGUAGE C)
target_link_libraries(weir_preload INTERFACE ${WEIR_LEVELDB_LIBRARY})
# Bound at once, an import that is missing is null. Bound lazily, it could not be told from the rest.
target_link_options(weir_preload PRIVATE LINKER:-z,now)
if(NOT WEIR_SANITIZE)
  target_link_options(weir_preload PRIVATE LINKER:-z,defs)
endif()
