# SPDX-License-Identifier: GPL-3.0-or-later
configure_file(softrs.in softrs @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/softrs TYPE BIN)
install(FILES fsk_receiver.grc paper.grc pulse_shaping.grc radio_link.grc sdr_receiver.grc
  DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/softrs)
