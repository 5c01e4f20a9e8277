find_library(WEIR_CMOCKA_LIBRARY cmocka REQUIRED)

# weir_test(NAME SOURCES file... LIBRARIES library...) builds and registers one cmocka program.
function(weir_test name)
  cmake_parse_arguments(TEST "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${TEST_SOURCES})
  target_link_libraries(${name} PRIVATE ${TEST_LIBRARIES} ${WEIR_CMOCKA_LIBRARY} m)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 300)
endfunction()

if(WEIR_BUILD_TOOLS)
  add_subdirectory(bench)
endif()
