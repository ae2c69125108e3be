# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep sends, through which channel, and to which receiver."""
