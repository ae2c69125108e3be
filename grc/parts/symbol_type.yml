# SPDX-License-Identifier: GPL-3.0-or-later
# GRC types a new block's ports before it runs the block's imports.
__import__('gnuradio.softrs').softrs.grc.symbol_type(code)
