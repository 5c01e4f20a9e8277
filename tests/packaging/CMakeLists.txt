# A user's project: it finds an installed Weir, or fetches one if WEIR_REPOSITORY is set.
cmake_minimum_required(VERSION 3.18)
project(User C)

if(WEIR_REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(weir GIT_REPOSITORY ${WEIR_REPOSITORY} GIT_TAG ${WEIR_COMMIT})
  FetchContent_MakeAvailable(weir)
else()
  find_package(Weir 0.1 REQUIRED)
endif()

add_executable(with_api program.c)
target_compile_definitions(with_api PRIVATE WITH_API)
target_link_libraries(with_api PRIVATE Weir::weir)

add_executable(relinked program.c)
target_link_libraries(relinked PRIVATE libleveldb.a snappy Weir::relink)
