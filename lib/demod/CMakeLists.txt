# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/kernels/avx[0-9]+.c$")
add_library(softrs-demod SHARED ${sources} $<TARGET_OBJECTS:softrs_support>)

if(CMAKE_SIZEOF_VOID_P EQUAL 8 AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  target_sources(softrs-demod PRIVATE kernels/avx2.c kernels/avx512.c)
  target_compile_definitions(softrs-demod PRIVATE SOFTRS_X86)
  set_source_files_properties(kernels/avx2.c PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(kernels/avx512.c PROPERTIES
    COMPILE_OPTIONS "-mavx512f;-mavx512dq;-mavx512vl;-mfma")
endif()

# The kernels' vectors are passed only to inline functions, so their calling convention is no matter.
target_compile_options(softrs-demod PRIVATE
  -Wconversion -Wno-psabi -ffp-contract=fast -fno-math-errno -fno-trapping-math)
if(SOFTRS_SANITIZE)
  target_compile_options(softrs-demod PRIVATE -UNDEBUG) # no sanitizer sees a stale read of a tape
endif()
target_include_directories(softrs-demod PRIVATE . ..)
find_library(FFTW_THREADS fftw3f_threads HINTS ${DSP_LIBRARY_DIRS} REQUIRED)
target_link_libraries(softrs-demod PUBLIC softrs PRIVATE PkgConfig::DSP ${FFTW_THREADS} m)
set_target_properties(softrs-demod PROPERTIES EXPORT_NAME demod
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} INSTALL_RPATH "${origin}")

install(TARGETS softrs-demod EXPORT softrs)
install(FILES ${PROJECT_SOURCE_DIR}/include/softrs/demod.h ${PROJECT_SOURCE_DIR}/include/softrs/modulator.h
  DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/softrs)
