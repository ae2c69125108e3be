# SPDX-License-Identifier: GPL-3.0-or-later
# What finds the library once it is installed, uninstalling, and the Debian package.
include(CMakePackageConfigHelpers)
set(here ${CMAKE_CURRENT_LIST_DIR})

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/softrs)
install(EXPORT softrs FILE softrsConfig.cmake NAMESPACE softrs:: DESTINATION ${config_dir})
write_basic_package_version_file(softrsConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/softrsConfigVersion.cmake DESTINATION ${config_dir})

if(TARGET gnuradio-softrs)
  set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-softrs)
  install(EXPORT gnuradio-softrs FILE gnuradio-softrsTargets.cmake NAMESPACE gnuradio::
    DESTINATION ${config_dir})
  configure_file(${here}/gnuradio-softrsConfig.cmake.in gnuradio-softrsConfig.cmake @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/gnuradio-softrsConfig.cmake DESTINATION ${config_dir})
  install(FILES ${PROJECT_BINARY_DIR}/softrsConfigVersion.cmake DESTINATION ${config_dir}
    RENAME gnuradio-softrsConfigVersion.cmake)
  install(FILES MANIFEST.yml DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/manifests/softrs
    RENAME MANIFEST-${PROJECT_VERSION}.yml)
endif()

file(RELATIVE_PATH to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(${here}/softrs.pc.in softrs.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/softrs.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES LICENSE TYPE DOC RENAME copyright)

configure_file(${here}/after_install.cmake.in after_install.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/after_install.cmake)
add_custom_target(uninstall VERBATIM COMMAND ${CMAKE_COMMAND}
  -DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt -P ${here}/uninstall.cmake)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-softrs maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION comm)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
file(WRITE ${PROJECT_BINARY_DIR}/triggers "activate-noawait ldconfig\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/triggers)
if(Gnuradio_FOUND)
  math(EXPR next_minor "${PYTHON_VERSION_MINOR} + 1")
  string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS "gnuradio (>= 3.10)"
    "python3 (>= 3.${PYTHON_VERSION_MINOR})" "python3 (<< 3.${next_minor})"
    python3-matplotlib python3-numpy python3-scipy python3-soundfile python3-tqdm python3-yaml)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-mpi4py, openmpi-bin")
  list(APPEND CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${here}/prerm)
else()
  set(CPACK_PACKAGE_NAME libsoftrs)
endif()
configure_file(${here}/before_package.cmake.in before_package.cmake @ONLY)
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_BINARY_DIR}/before_package.cmake)
include(CPack)
