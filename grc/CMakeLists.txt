# SPDX-License-Identifier: GPL-3.0-or-later
# Each definition is a template. What several of them share is in parts/: the file name.yml, less
# its first line, stands for @NAME@. The menus come from the core's tables.
function(read_entries table macro entries)
  set(table ${PROJECT_SOURCE_DIR}/lib/core/${table})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${table})
  file(READ ${table} text)
  string(REGEX MATCHALL "\n${macro}\\(\"[^\"]+\"(, [0-9]+, [0-9]+)?" found "${text}")
  set(${entries} "${found}" PARENT_SCOPE)
endfunction()

read_entries(code/presets.def PRESET presets)
foreach(entry IN LISTS presets)
  string(REGEX MATCH "\"([^\"]+)\", ([0-9]+), ([0-9]+)" _ "${entry}")
  string(APPEND PRESET_NAMES ", '${CMAKE_MATCH_1}'")
  string(APPEND PRESET_LABELS ", '${CMAKE_MATCH_1} (${CMAKE_MATCH_2},${CMAKE_MATCH_3})'")
endforeach()

read_entries(link/links.def LINK links)
list(TRANSFORM links REPLACE ".*\"([^\"]+)\".*" "'\\1'")
list(JOIN links ", " LINK_NAMES)

file(GLOB parts CONFIGURE_DEPENDS parts/*.yml)
foreach(part IN LISTS parts)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${part})
  get_filename_component(name ${part} NAME_WE)
  string(TOUPPER ${name} name)
  file(READ ${part} text)
  string(REGEX REPLACE "^#[^\n]*\n(.*)\n$" "\\1" text "${text}")
  string(CONFIGURE "${text}" ${name} @ONLY)
endforeach()

set(blocks ${CMAKE_CURRENT_BINARY_DIR}/blocks)
file(GLOB templates CONFIGURE_DEPENDS *.block.yml.in)
foreach(template IN LISTS templates)
  get_filename_component(definition ${template} NAME_WLE)
  configure_file(${template} ${blocks}/${definition} @ONLY)
endforeach()

install(DIRECTORY ${blocks} DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc)
