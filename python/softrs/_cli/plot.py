# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw saved results, or write them for another program to draw."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from .._files import check_writable, refuse_to_overwrite
from .._sim import results
from .options import list_of


def add_metric_argument(group: Any) -> None:
    group.add_argument("--metric", type=str.lower, choices=("fer", "ber", "both", "cer"),
                       default="fer",
                       help="what the plot shows: the frame error rate (default), the bit error "
                            "rate with that of no code, both side by side, or with --codewords "
                            "the codeword error rate")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="JSON",
                        help="results of `softrs ber --json`, to draw in one plot")
    parser.add_argument("-o", "--output", "--plot", type=Path, metavar="FILE",
                        help="an image as .png, .pdf or .svg; its numbers as .csv; or pgfplots as "
                             ".tex (default: the first file's name, with .png)")
    add_metric_argument(parser)
    parser.add_argument("--label", action="append", default=[], metavar="TEXT",
                        help="a curve's name in the legend; give one for each, in their order")
    parser.add_argument("--title", metavar="TEXT", help="in place of the code and the channel")
    parser.add_argument("--without", type=list_of(str.lower), action="extend", default=[],
                        metavar="BOUNDS",
                        help="theory to leave out, with commas: hard decoding's as hard, the "
                             "bound on maximum likelihood as ml, the finite-length limit as limit, "
                             "and uncoded")
    parser.add_argument("--force", action="store_true", help="replace an existing file")


def run(arguments: argparse.Namespace) -> int:
    from .._sim.reports import charts, plots, tables

    sweeps = [results.load(path) for path in arguments.files]
    output = arguments.output or arguments.files[0].with_suffix(".png")
    plots.check_plot_format(output)
    check_writable(output)
    if not arguments.force:
        refuse_to_overwrite(output)
    plots.plot_error_rates(sweeps, output, charts.Layout(
        arguments.metric, arguments.label, arguments.title, arguments.without))
    print("\n\n".join(map(tables.text_table, sweeps)))
    print(f"# Drew {output}")
    return 0
