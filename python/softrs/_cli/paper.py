# SPDX-License-Identifier: GPL-3.0-or-later
"""Redraw the paper's two result figures by real decoding, and time its decoders."""

from __future__ import annotations

import argparse
from pathlib import Path

from .._sim.results import Results
from . import sweeping
from .options import whole_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--frames", type=whole_number(1, 10 ** 15), default=1_000_000,
                      help="frames a point (default: 1e6)")
    size.add_argument("--quick", dest="frames", action="store_const", const=200_000,
                      help="200,000 frames a point: about a minute on two cores")
    parser.add_argument("-o", "--output", type=Path, default=Path("softrs-paper"), metavar="FOLDER",
                        help="for the figures and counts (default: softrs-paper)")
    sweeping.add_arguments(parser)
    parser.set_defaults(seed=1)


def run(arguments: argparse.Namespace) -> int:
    from .._sim import paper
    from .._sim.reports import charts, plots

    settings = paper.settings(arguments.frames, arguments.seed)
    arguments.output.mkdir(parents=True, exist_ok=True)
    rates, margin = arguments.output / "failure-rate.png", arguments.output / "margin.png"

    def finish(results: Results) -> None:
        plots.plot_error_rates([results], rates, charts.Layout(without=("ml", "limit")))
        paper.plot_margin(settings, margin)
        print(f"#\n{paper.cost_table(settings)}\n#\n# Drew {rates} and {margin}")

    return sweeping.measure(arguments, settings, arguments.output / "failure-rate.json",
                            [rates, margin], finish)
