# SPDX-License-Identifier: GPL-3.0-or-later
configure_file(softrs.in softrs @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/softrs TYPE BIN)
install(FILES ber_measurement.grc fsk_receiver.grc live_error_rates.grc radio_link.grc
  reduced_loopback.grc sdr_receiver.grc
  DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/softrs)
