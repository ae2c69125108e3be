# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate measurement: flowgraphs, sweeps, saved results and plots."""
