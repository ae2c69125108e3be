# SPDX-License-Identifier: GPL-3.0-or-later
# GNU Radio has found the interpreter that it was built for, as PYTHON_EXECUTABLE. This finds where
# that interpreter looks for modules under the prefix; GNU Radio's own guess is wrong on Debian.
set(SOFTRS_PYTHON_DIR "" CACHE STRING "Where the gnuradio package goes, relative to the prefix")

function(softrs_python_dir prefix result)
  execute_process(
    COMMAND ${PYTHON_EXECUTABLE} -c [=[
import os, site, sys
prefix = sys.argv[1]
inside = [os.path.relpath(path, prefix) for path in site.getsitepackages()]
searched = [path for path in inside if path.startswith("lib")]
print(searched[0] if searched else "lib/python%d.%d/site-packages" % sys.version_info[:2], end="")
]=] "${prefix}"
    OUTPUT_VARIABLE directory)
  set(${result} "${directory}" PARENT_SCOPE)
endfunction()

if(SOFTRS_PYTHON_DIR)
  set(python_dir "${SOFTRS_PYTHON_DIR}")
else()
  softrs_python_dir("${CMAKE_INSTALL_PREFIX}" python_dir)
endif()
