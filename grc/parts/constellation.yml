# SPDX-License-Identifier: GPL-3.0-or-later
<% from gnuradio.softrs._fields import constellation_text %>${constellation_text(constellation)}, symbol_map=${symbol_map}
