# The programs as plugins, and a host that loads them.

program(host host.c Threads::Threads ${CMAKE_DL_LIBS})

function(plugin name source)
  add_library(${name} MODULE ${source})
  set_target_properties(${name} PROPERTIES PREFIX "")
  target_compile_options(${name} PRIVATE -include ${CMAKE_CURRENT_SOURCE_DIR}/plugin.h)
  target_link_libraries(${name} PRIVATE ${ARGN})
  if(name MATCHES _api)
    target_compile_definitions(${name} PRIVATE WITH_API)
  endif()
  add_dependencies(programs ${name})
endfunction()

plugin(plugin_shared program.c ${WEIR_LEVELDB_LIBRARY})
plugin(plugin_own program.c ${static_leveldb})
plugin(plugin_grown "program.cc;grown_options.cc" ${static_leveldb})
use_headers(plugin_grown grown)
set_target_properties(plugin_grown PROPERTIES CXX_VISIBILITY_PRESET default)
plugin(plugin_api program.c Weir::weir)
plugin(plugin_api_static program.c Weir::static ${static_leveldb})
plugin(plugin_relinked program.c Weir::relink ${static_leveldb})

# Weir as it is built here, with the LevelDB that has grown.
program(relinked_grown "program.cc;grown_options.cc" ${static_leveldb} Weir::relink)
use_headers(relinked_grown grown)
