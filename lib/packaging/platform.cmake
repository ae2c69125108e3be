# SPDX-License-Identifier: GPL-3.0-or-later
# What differs between systems.

# `origin` is how an installed library names its own folder. `only_needed` is the linker's flag
# that drops the many libraries which GNU Radio's targets bring along.
if(APPLE)
  set(origin @loader_path)
  set(only_needed LINKER:-dead_strip_dylibs)
elseif(UNIX)
  set(origin $ORIGIN)
  set(only_needed LINKER:--as-needed)
endif()

if(WIN32)
  add_compile_definitions($<$<NOT:$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>>:SOFTRS_EXPORTS>)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin) # programs find DLLs beside them
endif()
if(MINGW AND CMAKE_C_COMPILER_ID STREQUAL "GNU")
  # GCC spills wide vectors to a stack that Windows aligns to 16 bytes only (its bug 54412).
  add_compile_options(-Wa,-muse-unaligned-vector-move)
  # Its isinf() and isnan() have a branch for floats, which draws this warning for every double.
  set(spared_warnings -Wno-float-conversion)
  add_compile_definitions(__USE_MINGW_ANSI_STDIO=1)
endif()
