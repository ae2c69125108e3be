# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that measure and show what a flowgraph does."""
