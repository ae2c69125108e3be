# SPDX-License-Identifier: GPL-3.0-or-later
"% if algorithm == 'auto':\nsoftrs.grc.attempt(self.${id}.set_effort, ${effort})\n% endif"
