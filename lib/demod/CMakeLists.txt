# SPDX-License-Identifier: GPL-3.0-or-later
# The kernels are objects of their own, so that their test can link them.
add_library(softrs_signal_kernels OBJECT kernels/dispatch.c kernels/portable.c)
set_target_properties(softrs_signal_kernels PROPERTIES POSITION_INDEPENDENT_CODE ON)
if(CMAKE_SIZEOF_VOID_P EQUAL 8 AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  target_sources(softrs_signal_kernels PRIVATE kernels/avx2.c kernels/avx512.c)
  target_compile_definitions(softrs_signal_kernels PRIVATE SOFTRS_X86)
  set_source_files_properties(kernels/avx2.c PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(kernels/avx512.c PROPERTIES
    COMPILE_OPTIONS "-mavx512f;-mavx512dq;-mavx512vl;-mfma")
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/kernels/[^/]+$")
add_library(softrs-demod SHARED ${sources} $<TARGET_OBJECTS:softrs_signal_kernels>
  $<TARGET_OBJECTS:softrs_support>)

foreach(target softrs_signal_kernels softrs-demod)
  # Vectors are passed only to inline functions, so their calling convention does not matter.
  target_compile_options(${target} PRIVATE
    -Wconversion -Wno-psabi -ffp-contract=fast -fno-math-errno -fno-trapping-math)
  target_include_directories(${target} PRIVATE . .. ${PROJECT_SOURCE_DIR}/include)
endforeach()
if(SOFTRS_SANITIZE)
  target_compile_options(softrs-demod PRIVATE -UNDEBUG) # no sanitizer sees a stale read of a tape
endif()
find_library(FFTW_THREADS fftw3f_threads HINTS ${DSP_LIBRARY_DIRS} REQUIRED)
target_link_libraries(softrs-demod PUBLIC softrs PRIVATE PkgConfig::DSP ${FFTW_THREADS} m)
set_target_properties(softrs-demod PROPERTIES EXPORT_NAME demod
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} INSTALL_RPATH "${origin}")

install(TARGETS softrs-demod EXPORT softrs)
install(FILES ${PROJECT_SOURCE_DIR}/include/softrs/demod.h ${PROJECT_SOURCE_DIR}/include/softrs/modulator.h
  DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/softrs)
