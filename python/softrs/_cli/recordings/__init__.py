# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of a radio's samples: reading, decoding, drawing and writing them."""
