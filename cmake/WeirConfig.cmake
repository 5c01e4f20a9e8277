# Provides Weir::weir, Weir::static, Weir::relink and Weir::preload.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
include(${CMAKE_CURRENT_LIST_DIR}/WeirTargets.cmake)
