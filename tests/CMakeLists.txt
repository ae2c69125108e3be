# SPDX-License-Identifier: GPL-3.0-or-later
# These link the core's objects, so that they can reach what the library does not export.
add_library(softrs_internals INTERFACE)
target_link_libraries(softrs_internals INTERFACE softrs_objects $<TARGET_OBJECTS:softrs_objects>
  $<TARGET_OBJECTS:softrs_wide_objects>)
target_include_directories(softrs_internals INTERFACE ${PROJECT_SOURCE_DIR}/lib/core)
target_compile_definitions(softrs_internals INTERFACE _POSIX_C_SOURCE=200809L)

if(NOT CMAKE_CROSSCOMPILING)
  find_library(LIBFEC fec)
  find_package(PkgConfig QUIET)
endif()

if(SOFTRS_TESTS)
  add_library(counted_support OBJECT ${PROJECT_SOURCE_DIR}/lib/core/support.c)
  target_compile_definitions(counted_support PRIVATE allocate=real_allocate)
  target_include_directories(counted_support PRIVATE ${PROJECT_SOURCE_DIR}/include)
  # clang-tidy misreads va_start in a file that it meets twice.
  set_target_properties(counted_support PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

  # Each core/test_NAME.c defines the table NAME_tests, which main.c finds through suites.h.
  file(GLOB core_suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} core/test_*.c)
  list(REMOVE_ITEM core_suites core/test_wide.c)
  # Like the core, these are compiled once more for wide symbols.
  set(wide_suites core/test_auto.c core/test_interface.c core/test_kernels.c core/test_libfec.c
    core/test_lists.c core/test_wide.c)
  if(NOT LIBFEC)
    message(STATUS "Leaving out the tests against libfec, which was not found")
    list(REMOVE_ITEM core_suites core/test_libfec.c)
    list(REMOVE_ITEM wide_suites core/test_libfec.c)
  endif()
  foreach(name core wide)
    string(REGEX REPLACE "core/test_([a-z0-9_]+).c;?" " SUITE(\\1_tests)" tables "${${name}_suites}")
    file(CONFIGURE OUTPUT ${name}/suites.h CONTENT "#define SUITES${tables}\n")
    add_executable(${name}_tests core/main.c core/checks.c ${${name}_suites})
    target_include_directories(${name}_tests PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${name})
    target_link_libraries(${name}_tests softrs_internals counted_support $<$<BOOL:${LIBFEC}>:${LIBFEC}>)
    add_test(NAME ${name} COMMAND ${name}_tests)
  endforeach()
  target_compile_definitions(wide_tests PRIVATE SOFTRS_WIDE)
endif()

if(SOFTRS_TESTS AND TARGET softrs-demod)
  file(CONFIGURE OUTPUT demod/suites.h CONTENT "#define SUITES SUITE(demod_tests)\n")
  add_executable(demod_tests core/main.c core/checks.c demod/test_kernels.c)
  target_include_directories(demod_tests PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/demod
    ${PROJECT_SOURCE_DIR}/lib ${PROJECT_SOURCE_DIR}/lib/demod)
  target_link_libraries(demod_tests softrs_internals softrs_support softrs_signal_kernels)
  add_test(NAME demod COMMAND demod_tests)
endif()

if(SOFTRS_TESTS AND LIBFEC)
  file(GLOB loops CONFIGURE_DEPENDS bench/*.c)
  add_library(bench_loops MODULE ${loops})
  target_link_libraries(bench_loops softrs_internals softrs_support ${LIBFEC} ${CMAKE_DL_LIBS})
  set_target_properties(bench_loops PROPERTIES C_VISIBILITY_PRESET default)
endif()

# The blocks' threading, built without GNU Radio so that ThreadSanitizer sees all of it.
if(SOFTRS_TESTS AND (TARGET gnuradio-softrs OR SOFTRS_SANITIZE STREQUAL "thread"))
  enable_language(CXX)
  find_package(Threads REQUIRED)
  set(blocks ${PROJECT_SOURCE_DIR}/lib/blocks)
  add_executable(thread_tests core/threads.cc ${blocks}/codewords/code.cc
    ${blocks}/common/decoder_pool.cc ${blocks}/common/thread_team.cc
    ${blocks}/links/frame_finder.cc ${blocks}/links/radio_link.cc)
  target_include_directories(thread_tests PRIVATE ${blocks})
  target_link_libraries(thread_tests softrs Threads::Threads)
  add_test(NAME threads COMMAND thread_tests)
endif()

if(SOFTRS_TESTS AND TARGET gnuradio-softrs)
  execute_process(COMMAND ${PYTHON_EXECUTABLE} -c "import matplotlib, pytest, scipy, soundfile, tqdm, yaml"
    RESULT_VARIABLE lacks_modules ERROR_QUIET)
  set(environment SOFTRS_BUILD_DIR=${PROJECT_BINARY_DIR} PYTHONPATH=${PROJECT_BINARY_DIR}/python
    GRC_BLOCKS_PATH=${PROJECT_BINARY_DIR}/grc/blocks PYTHONDONTWRITEBYTECODE=1)
  foreach(folder core links receiver dvb demod blocks python command grc project)
    add_test(NAME python_${folder} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
      COMMAND ${PYTHON_EXECUTABLE} -m pytest -q -p no:cacheprovider ${folder})
    set_tests_properties(python_${folder} PROPERTIES ENVIRONMENT "${environment}"
      DISABLED $<OR:$<BOOL:${lacks_modules}>,$<NOT:$<BOOL:${LIBFEC}>>>)
  endforeach()
  if(lacks_modules OR NOT LIBFEC)
    message(STATUS "ctest leaves out the Python tests; they need libfec, pytest, SciPy, Matplotlib, soundfile, tqdm and PyYAML")
  endif()
endif()

# Without SOFTRS_FUZZ the targets are only compiled, for the warnings and for clang-tidy.
set(fuzz_targets decoder decoder_wide deframer links sync)
if(PKG_CONFIG_FOUND AND NOT CMAKE_CROSSCOMPILING)
  pkg_check_modules(EMBEDDED_PYTHON QUIET IMPORTED_TARGET python3-embed)
endif()
if(TARGET softrs-demod)
  list(APPEND fuzz_targets samples)
endif()
if(EMBEDDED_PYTHON_FOUND)
  list(APPEND fuzz_targets readers)
endif()
foreach(name IN LISTS fuzz_targets)
  string(REPLACE _wide "" source ${name})
  if(SOFTRS_FUZZ)
    add_executable(fuzz_${name} fuzz/${source}.c)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz_${name} OBJECT fuzz/${source}.c)
  endif()
  target_link_libraries(fuzz_${name} m)
  target_include_directories(fuzz_${name} PRIVATE ${PROJECT_SOURCE_DIR}/lib/core)
  if(name STREQUAL "samples")
    target_link_libraries(fuzz_${name} softrs-demod)
  else()
    target_link_libraries(fuzz_${name} softrs_internals softrs_support)
  endif()
endforeach()
target_compile_definitions(fuzz_decoder_wide PRIVATE SOFTRS_WIDE)
if(EMBEDDED_PYTHON_FOUND)
  target_link_libraries(fuzz_readers PkgConfig::EMBEDDED_PYTHON)
endif()
