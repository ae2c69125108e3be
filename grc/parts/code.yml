# SPDX-License-Identifier: GPL-3.0-or-later
<% from gnuradio.softrs._editor import code_text %>${code_text(code)}
