# SPDX-License-Identifier: GPL-3.0-or-later
find_package(pybind11 REQUIRED)

pybind11_add_module(_softrs NO_EXTRAS
  bindings/arrays.cc bindings/blocks.cc bindings/bursts.cc bindings/links.cc bindings/module.cc)
# Only simulations draw noise, so no library exports it.
set(noise ${PROJECT_SOURCE_DIR}/lib/noise)
target_sources(_softrs PRIVATE ${noise}/tilted_noise.c)
target_include_directories(_softrs PRIVATE ${noise})
set_source_files_properties(${noise}/tilted_noise.c
  PROPERTIES COMPILE_OPTIONS "-ffp-contract=off;-fno-math-errno")
target_link_libraries(_softrs PRIVATE gnuradio-softrs softrs_pool)
target_link_options(_softrs PRIVATE ${only_needed})
# Bindings see each other's classes only if their pybind11 settings agree. A GNU Radio that changes
# them, as conda-forge's does, names them in the macros that it has for other modules.
file(READ ${Gnuradio_DIR}/GrPybind.cmake macros)
string(REGEX MATCHALL "PYBIND11_[A-Z_]+=\"[^\"]*\"" settings "${macros}")
target_compile_definitions(_softrs PRIVATE ${settings})
# The bindings hold no hot loop, and take half as long to compile this way.
set_source_files_properties(bindings/blocks.cc bindings/bursts.cc bindings/links.cc bindings/module.cc
  PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

# With <build>/python on PYTHONPATH, `from gnuradio import softrs` finds the build tree. Without
# an __init__.py of its own there, it would first find a copy that is installed beside GNU Radio.
file(CONFIGURE OUTPUT gnuradio/__init__.py
  CONTENT "import pkgutil\n\n__path__ = pkgutil.extend_path(__path__, __name__)\n")
set(package ${CMAKE_CURRENT_BINARY_DIR}/gnuradio/softrs)
file(MAKE_DIRECTORY ${package})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/softrs softrs/*)
foreach(entry IN LISTS entries)
  if(NOT entry STREQUAL "__pycache__")
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/softrs/${entry} ${package}/${entry} SYMBOLIC COPY_ON_ERROR)
  endif()
endforeach()

set(destination ${python_dir}/gnuradio/softrs)
get_filename_component(full_destination ${destination} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH to_libraries ${full_destination} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(_softrs PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH "${origin}/${to_libraries}")

install(TARGETS _softrs DESTINATION ${destination})
install(DIRECTORY softrs/ DESTINATION ${destination} PATTERN __pycache__ EXCLUDE)
