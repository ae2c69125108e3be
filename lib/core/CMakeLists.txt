# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
foreach(set avx2 avx512 neon)
  file(GLOB ${set} CONFIGURE_DEPENDS kernels/*${set}.c)
  list(REMOVE_ITEM sources ${${set}})
endforeach()
list(FILTER sources EXCLUDE REGEX "/support.c$")
add_library(softrs_objects OBJECT ${sources})

# These are compiled once more, for symbols of 16 bits. See width.h.
file(GLOB both_widths CONFIGURE_DEPENDS algebra/*.c)
list(APPEND both_widths
  code/code.c code/encode.c code/evaluate.c code/key_equation.c
  decoder/algorithms.c decoder/cascade.c decoder/decode.c decoder/decoder.c decoder/trace.c
  evidence/bit_order.c evidence/reliability.c evidence/word.c
  judge/guard.c judge/judge.c judge/noise_bound.c judge/silence.c judge/stuck_bits.c
  kernels/dispatch.c kernels/portable.c kernels/sliced_elimination.c
  stages/chase.c stages/chosen_plan.c stages/gmd.c stages/graded.c stages/ladder.c
  stages/list_plan.c stages/rational.c
  stages/bits/binary_image.c stages/bits/osd.c stages/bits/set_search.c stages/bits/word_events.c
  sync/alignment.c sync/frame_sync.c sync/shift.c)
add_library(softrs_wide_objects OBJECT ${both_widths})
target_compile_definitions(softrs_wide_objects PRIVATE SOFTRS_WIDE)

# The demodulators have a copy of their own, as the library does not export it.
add_library(softrs_support OBJECT support.c)
target_include_directories(softrs_support PRIVATE ${PROJECT_SOURCE_DIR}/include)
set_target_properties(softrs_support PROPERTIES POSITION_INDEPENDENT_CODE ON)

# Only the files named for an instruction set may use it; dispatch.c picks among them at run time.
if(CMAKE_SIZEOF_VOID_P EQUAL 8 AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  target_sources(softrs_objects PRIVATE ${avx2} ${avx512})
  target_sources(softrs_wide_objects PRIVATE kernels/avx2.c kernels/avx512.c)
  set(processor SOFTRS_X86)
  set_source_files_properties(${avx2} PROPERTIES COMPILE_OPTIONS "-mavx2;-mpopcnt")
  set_source_files_properties(${avx512} PROPERTIES
    COMPILE_OPTIONS "-mavx512bw;-mavx512vbmi;-mgfni;-mpopcnt")
elseif(CMAKE_SIZEOF_VOID_P EQUAL 8 AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  target_sources(softrs_objects PRIVATE ${neon})
  target_sources(softrs_wide_objects PRIVATE kernels/neon.c)
  set(processor SOFTRS_NEON)
endif()

foreach(objects softrs_objects softrs_wide_objects)
  # No fused multiply-add: every instruction set must round alike.
  target_compile_options(${objects} PRIVATE
    -Wconversion ${spared_warnings} -ffp-contract=off -fno-math-errno -fno-trapping-math)
  target_compile_definitions(${objects} PRIVATE ${processor} SOFTRS_VERSION="${PROJECT_VERSION}")
  target_include_directories(${objects} PUBLIC ${PROJECT_SOURCE_DIR}/include PRIVATE .)
  target_link_libraries(${objects} PUBLIC m)
  set_target_properties(${objects} PROPERTIES POSITION_INDEPENDENT_CODE ON)
endforeach()

add_library(softrs SHARED $<TARGET_OBJECTS:softrs_objects> $<TARGET_OBJECTS:softrs_wide_objects>
  $<TARGET_OBJECTS:softrs_support>)
target_link_libraries(softrs PRIVATE m)
target_include_directories(softrs INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(softrs PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

install(TARGETS softrs EXPORT softrs)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/softrs TYPE INCLUDE PATTERN demod.h EXCLUDE
  PATTERN modulator.h EXCLUDE)
