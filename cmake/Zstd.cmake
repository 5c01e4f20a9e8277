# Sets weir_codec_object: partition/packing/codec.h, with a private copy of Zstandard if there is one.
#
# A shared Zstandard would take the place of one that the program loads later, and would change every
# program's link line. So the static one is merged into the codec's object, of which only Weir's own
# names stay visible.

option(WEIR_WITH_ZSTD "Pack rows with Zstandard, if its static library is found" ON)
find_library(WEIR_ZSTD_ARCHIVE libzstd.a)
find_path(WEIR_zstd_INCLUDE_DIR zstd.h)

# Debian compiles the archive for executables, so it cannot refer to the C library's stderr from a
# shared object. It would use that only for progress reports, which are off.
set(no_stderr --defsym=stderr=ZSTD_versionNumber)

if(WEIR_WITH_ZSTD AND WEIR_ZSTD_ARCHIVE AND WEIR_zstd_INCLUDE_DIR)
  include(CheckCSourceCompiles)
  include(CMakePushCheckState)
  cmake_push_check_state(RESET)
  set(CMAKE_REQUIRED_INCLUDES ${WEIR_zstd_INCLUDE_DIR})
  set(CMAKE_REQUIRED_FLAGS -fPIC)
  set(CMAKE_REQUIRED_LINK_OPTIONS -shared LINKER:-Bsymbolic,${no_stderr})
  set(CMAKE_REQUIRED_LIBRARIES ${WEIR_ZSTD_ARCHIVE})
  check_c_source_compiles([[
    #define ZDICT_STATIC_LINKING_ONLY
    #include <zdict.h>
    #include <zstd.h>
    _Static_assert(ZSTD_VERSION_NUMBER >= 10408, "too old");
    int main(void) {
      ZDICT_fastCover_params_t parameters = {0};
      return ZDICT_trainFromBuffer_fastCover(0, 0, 0, 0, 0, parameters) + ZSTD_decompress(0, 0, 0, 0);
    }]] WEIR_ZSTD_FITS_A_LIBRARY)
  cmake_pop_check_state()
endif()

if(NOT WEIR_WITH_ZSTD OR NOT WEIR_ZSTD_FITS_A_LIBRARY)
  message(NOTICE "Weir will not pack rows; that needs a relocatable libzstd.a (Debian: libzstd-dev)")
  add_library(weir_codec OBJECT partition/packing/no_codec.c)
  add_custom_target(weir_codec_ready DEPENDS weir_codec)
  set(weir_codec_object $<TARGET_OBJECTS:weir_codec>)
  return()
endif()

add_library(weir_codec OBJECT partition/packing/codec.c)
target_include_directories(weir_codec SYSTEM PRIVATE ${WEIR_zstd_INCLUDE_DIR})
target_compile_options(weir_codec PRIVATE -fno-lto)
set(weir_codec_object ${PROJECT_BINARY_DIR}/codec_with_zstd.o)
# It calls these hooks if the program defines them, as for a Zstandard of its own.
set(no_hooks compress_begin compress_end decompress_begin decompress_end)
list(TRANSFORM no_hooks REPLACE ".+" "--redefine-sym=ZSTD_trace_\\0=weir_no_\\0")
add_custom_command(OUTPUT ${weir_codec_object} DEPENDS weir_codec $<TARGET_OBJECTS:weir_codec>
    COMMAND ${CMAKE_LINKER} -r ${no_stderr} $<TARGET_OBJECTS:weir_codec> ${WEIR_ZSTD_ARCHIVE}
            -o ${weir_codec_object}
    COMMAND ${CMAKE_OBJCOPY} --wildcard --keep-global-symbol=weir_* ${no_hooks} ${weir_codec_object}
    COMMAND_EXPAND_LISTS VERBATIM)
# One target makes it, or the libraries would race to.
add_custom_target(weir_codec_ready DEPENDS ${weir_codec_object})
