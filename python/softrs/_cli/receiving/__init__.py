# SPDX-License-Identifier: GPL-3.0-or-later
"""What `softrs decode` runs: a source of frames, and the places that they go to."""
