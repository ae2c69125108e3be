# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's figures and the table of its decoders."""

from gnuradio.softrs import _cli

from .curves import FIGURES


def main():
    assert _cli.main(["paper", "--force", "-o", str(FIGURES)]) == 0
