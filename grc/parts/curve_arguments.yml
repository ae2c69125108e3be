# SPDX-License-Identifier: GPL-3.0-or-later
            <% from gnuradio.softrs._fields import levels_text %>${levels_text(levels)}, inputs=${inputs}, labels=${labels},
            min_errors=${min_errors}, max_frames=${max_frames}, title=${title},
            json=${json}, picture=${picture},
