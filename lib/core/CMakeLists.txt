# SPDX-License-Identifier: GPL-3.0-or-later
add_library(softrs_objects OBJECT
  algorithms.c code.c code_options.c decode.c decoder.c encode.c field.c frame.c guard.c
  interpolation.c judge.c key_equation.c list_plan.c noise_bound.c polynomial.c presets.c
  reliability.c series_roots.c support.c
  framing/deframer.c framing/format.c framing/header.c
  kernels/byte_map.c kernels/dispatch.c kernels/portable.c
  stages/adaptive.c stages/binary_image.c stages/bit_order.c stages/cascade.c stages/chase.c
  stages/flip_sets.c stages/gmd.c stages/gs.c stages/kv.c stages/osd.c stages/rational.c
  stages/set_search.c)

# Only these files may use an instruction set; dispatch.c picks among them at run time.
if(CMAKE_SIZEOF_VOID_P EQUAL 8 AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  target_sources(softrs_objects PRIVATE kernels/avx2.c kernels/avx512.c)
  target_compile_definitions(softrs_objects PRIVATE SOFTRS_X86)
  set_source_files_properties(kernels/avx2.c PROPERTIES COMPILE_OPTIONS "-mavx2;-mpopcnt")
  set_source_files_properties(kernels/avx512.c PROPERTIES
    COMPILE_OPTIONS "-mavx512bw;-mavx512vbmi;-mgfni;-mpopcnt")
elseif(CMAKE_SIZEOF_VOID_P EQUAL 8 AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  target_sources(softrs_objects PRIVATE kernels/neon.c)
  target_compile_definitions(softrs_objects PRIVATE SOFTRS_NEON)
endif()

# No fused multiply-add: every instruction set must round alike.
target_compile_options(softrs_objects PRIVATE
  -Wconversion -ffp-contract=off -fno-math-errno -fno-trapping-math)
target_compile_definitions(softrs_objects PRIVATE SOFTRS_VERSION="${PROJECT_VERSION}")
target_include_directories(softrs_objects PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(softrs_objects PUBLIC m)
set_target_properties(softrs_objects PROPERTIES POSITION_INDEPENDENT_CODE ON)

add_library(softrs SHARED $<TARGET_OBJECTS:softrs_objects>)
target_link_libraries(softrs PRIVATE m)
target_include_directories(softrs INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(softrs PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

install(TARGETS softrs EXPORT softrs)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/softrs TYPE INCLUDE)
