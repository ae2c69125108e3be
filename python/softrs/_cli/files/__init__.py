# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of soft bits, symbols and frames: their formats, and telling them apart."""
