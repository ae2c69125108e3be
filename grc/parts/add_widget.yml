# SPDX-License-Identifier: GPL-3.0-or-later
            ${ (gui_hint() % ('self._%s_win' % id)).replace('\n', '\n    ') }
