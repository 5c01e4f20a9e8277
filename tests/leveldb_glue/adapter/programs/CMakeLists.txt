# The same two programs, linked in every way that users link them.

find_library(WEIR_LEVELDB_ARCHIVE libleveldb.a REQUIRED)
set(static_leveldb ${WEIR_LEVELDB_ARCHIVE} ${WEIR_snappy_LIBRARY} stdc++ Threads::Threads)
add_custom_target(programs)

function(program name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE ${ARGN})
  if(name MATCHES ^api_)
    target_compile_definitions(${name} PRIVATE WITH_API)
  endif()
  add_dependencies(programs ${name})
endfunction()

program(plain_c program.c ${WEIR_LEVELDB_LIBRARY})
program(plain_cpp program.cc ${WEIR_LEVELDB_LIBRARY})
program(plain_static program.c ${static_leveldb})
program(relinked_c program.c Weir::relink ${static_leveldb})
program(relinked_cpp program.cc ${static_leveldb} Weir::relink)
program(relinked_cpp_shared program.cc ${WEIR_LEVELDB_LIBRARY} Weir::relink)
program(api_shared program.c Weir::weir)
program(api_archive_shared program.c Weir::static ${WEIR_LEVELDB_LIBRARY})
program(api_static program.c Weir::static ${static_leveldb})
program(api_wrong_order program.c ${WEIR_LEVELDB_LIBRARY} $<TARGET_FILE:weir_shared>)
program(api_unwrapped program.c $<TARGET_FILE:weir_static> ${static_leveldb} m)
set_target_properties(api_wrong_order PROPERTIES BUILD_RPATH ${PROJECT_BINARY_DIR})
add_dependencies(api_wrong_order weir_shared)
add_dependencies(api_unwrapped weir_static)

# A LevelDB that binds its own calls, as some distributions ship it, under the installed one's name.
execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${WEIR_LEVELDB_LIBRARY} OUTPUT_VARIABLE headers)
string(REGEX REPLACE ".*SONAME +([^\n]+).*" "\\1" soname "${headers}")
add_custom_command(OUTPUT symbolic/${soname}
    COMMAND ${CMAKE_COMMAND} -E make_directory symbolic
    COMMAND ${CMAKE_CXX_COMPILER} -shared -o symbolic/${soname} -Wl,-Bsymbolic-functions,-soname,${soname}
            -Wl,--whole-archive ${WEIR_LEVELDB_ARCHIVE} -Wl,--no-whole-archive ${WEIR_snappy_LIBRARY} -pthread)
add_custom_target(symbolic_leveldb DEPENDS symbolic/${soname})
add_dependencies(programs symbolic_leveldb weir_preload)

program(types_plain types.cc ${WEIR_LEVELDB_LIBRARY})
program(types_relinked types.cc ${static_leveldb} Weir::relink)

# A LevelDB whose type information cannot be linked to, like one that was built without RTTI.
set(renames "")
foreach(class IN ITEMS 2DB 3Env 10EnvWrapper 5Cache 16RandomAccessFile 12WritableFile 10WriteBatch7Handler)
  list(APPEND renames --redefine-sym _ZTIN7leveldb${class}E=hidden_type_${class})
endforeach()
set(without_rtti ${CMAKE_CURRENT_BINARY_DIR}/without_rtti.a)
add_custom_command(OUTPUT ${without_rtti}
    COMMAND ${CMAKE_OBJCOPY} ${renames} ${WEIR_LEVELDB_ARCHIVE} ${without_rtti})
add_custom_target(leveldb_without_rtti DEPENDS ${without_rtti})
program(relinked_without_rtti program.c Weir::relink ${without_rtti} ${WEIR_snappy_LIBRARY})
add_dependencies(relinked_without_rtti leveldb_without_rtti)

include(Layouts.cmake)
include(Plugins.cmake)
