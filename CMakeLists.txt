cmake_minimum_required(VERSION 3.18)
project(Weir VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "One memory budget for LevelDB, spent where it saves the most time")

string(COMPARE EQUAL "${PROJECT_SOURCE_DIR}" "${CMAKE_SOURCE_DIR}" weir_is_top_level)
# By default the command and the tests are built if what they need is installed.
include(cmake/Dependencies.cmake)
option(WEIR_BUILD_TOOLS "Build the weir command" ${weir_can_build_tools})
option(WEIR_BUILD_TESTS "Build the tests" ${weir_can_build_tests})
weir_require_dependencies()
option(WEIR_WERROR "Treat compiler warnings as errors" OFF)
set(WEIR_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(weir_is_top_level AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()

include(cmake/Flags.cmake)
include(cmake/Library.cmake)

if(WEIR_BUILD_TOOLS)
  add_subdirectory(bench)
  add_subdirectory(tuning)
  add_subdirectory(cli)
endif()

if(weir_is_top_level)
  include(cmake/Install.cmake)
endif()

if(WEIR_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
