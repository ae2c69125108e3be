# SPDX-License-Identifier: GPL-3.0-or-later
configure_file(softrs.in softrs @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/softrs TYPE BIN)
file(GLOB examples CONFIGURE_DEPENDS *.grc)
install(FILES ${examples} DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/softrs)

# The man page and the completions come from the command's own help, so they need it to run.
if(UNIX AND NOT CMAKE_CROSSCOMPILING)
  set(here ${CMAKE_CURRENT_BINARY_DIR})
  set(tool ${PROJECT_SOURCE_DIR}/python/tools/command_files.py)
  file(GLOB_RECURSE command CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/softrs/_cli/*.py)
  add_custom_command(OUTPUT softrs.1 softrs.bash _softrs.zsh VERBATIM DEPENDS _softrs ${tool} ${command}
    COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_BINARY_DIR}/python
      ${PYTHON_EXECUTABLE} -B ${tool} ${here})
  add_custom_target(command_files ALL DEPENDS softrs.1)
  install(FILES ${here}/softrs.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${here}/softrs.bash RENAME softrs
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install(FILES ${here}/_softrs.zsh RENAME _softrs DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/site-functions)
endif()
