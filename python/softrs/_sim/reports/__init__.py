# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as tables, plots and text for other programs."""
