# SPDX-License-Identifier: GPL-3.0-or-later
"""What an input holds: clocks in its spectra, sync words in its soft values, frames as proof."""
