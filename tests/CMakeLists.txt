file(GLOB support_sources CONFIGURE_DEPENDS support/*.c support/*.cc)
add_library(weir_testing STATIC ${support_sources})
target_compile_definitions(weir_testing PUBLIC WEIR_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                           WEIR_BUILD_DIR="${PROJECT_BINARY_DIR}" WEIR_SANITIZE="${WEIR_SANITIZE}")
target_compile_options(weir_testing PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-fno-rtti>)
target_link_libraries(weir_testing PUBLIC weir_tool weir_static ${WEIR_LEVELDB_LIBRARY}
                      ${WEIR_cmocka_LIBRARY} ${WEIR_jansson_LIBRARY} Threads::Threads)

# Each FOLDER/NAME_test.c is one cmocka program. It links libweir.a, so it can reach the internals.
file(GLOB test_sources CONFIGURE_DEPENDS */*_test.c)
foreach(source IN LISTS test_sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE weir_testing)
  add_dependencies(${name} weir_cli)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 400)
endforeach()

target_link_libraries(workload_test PRIVATE weir_workloads)
