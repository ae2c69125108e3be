# SPDX-License-Identifier: GPL-3.0-or-later
<% from gnuradio.softrs import _cpp as cpp %>
