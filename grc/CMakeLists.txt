# SPDX-License-Identifier: GPL-3.0-or-later
# The code block's menu comes from the core's table of presets.
set(table ${PROJECT_SOURCE_DIR}/lib/core/code/presets.def)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${table})
file(STRINGS ${table} entries REGEX "^PRESET\\(")
foreach(entry IN LISTS entries)
  string(REGEX MATCH "\"([^\"]+)\", ([0-9]+), ([0-9]+)," _ "${entry}")
  string(APPEND PRESET_NAMES ", '${CMAKE_MATCH_1}'")
  string(APPEND PRESET_LABELS ", '${CMAKE_MATCH_1} (${CMAKE_MATCH_2},${CMAKE_MATCH_3})'")
endforeach()

set(blocks ${CMAKE_CURRENT_BINARY_DIR}/blocks)
configure_file(variable_softrs_code.block.yml.in ${blocks}/variable_softrs_code.block.yml @ONLY)
file(GLOB definitions CONFIGURE_DEPENDS *.block.yml)
foreach(definition IN LISTS definitions)
  configure_file(${definition} ${blocks} COPYONLY)
endforeach()

install(DIRECTORY ${blocks} DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc)
