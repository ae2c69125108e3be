# SPDX-License-Identifier: GPL-3.0-or-later
<% from gnuradio.softrs._fields import code_text %>${code_text(code)}
