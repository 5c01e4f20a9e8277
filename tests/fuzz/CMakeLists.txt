# Each NAME_fuzzer.c is a libFuzzer target if the build's sanitizers include fuzzer-no-link. Otherwise
# it is a test that replays the inputs in corpus/NAME.

file(GLOB sources CONFIGURE_DEPENDS *_fuzzer.c)
add_custom_target(fuzzers)
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE weir_workloads weir_tuning weir_static ${WEIR_LEVELDB_LIBRARY})
  add_dependencies(fuzzers ${name})
  if(WEIR_SANITIZE MATCHES fuzzer)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    target_sources(${name} PRIVATE replay.c)
    string(REPLACE _fuzzer "" corpus ${name})
    file(GLOB inputs CONFIGURE_DEPENDS corpus/${corpus}/*)
    add_test(NAME ${name} COMMAND ${name} ${inputs})
  endif()
endforeach()
