# SPDX-License-Identifier: GPL-3.0-or-later
    GUI Hint: its place in a QT GUI flowgraph's window, as for the QT GUI blocks.
