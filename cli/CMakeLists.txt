add_library(weir_tool STATIC encoding.c flags.c tool.c)
target_link_libraries(weir_tool PUBLIC m)

add_executable(weir_cli main.c)
set_target_properties(weir_cli PROPERTIES OUTPUT_NAME weir
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(weir_cli PRIVATE weir_bench weir_tuning)
