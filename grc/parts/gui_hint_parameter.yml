# SPDX-License-Identifier: GPL-3.0-or-later
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part
