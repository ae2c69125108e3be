# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw saved results."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from .._files import check_writable, refuse_to_overwrite
from .._sim import results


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
                        help="the image: .png, .pdf or .svg (default: the first file's name, with "
                             ".png)")
    add_metric_argument(parser)
    parser.add_argument("--force", action="store_true", help="replace an existing image")


def run(arguments: argparse.Namespace) -> int:
    from .._sim import plots, tables

    sweeps = [results.load(path) for path in arguments.files]
    output = arguments.output or arguments.files[0].with_suffix(".png")
    plots.image_format(output)
    check_writable(output)
    if not arguments.force:
        refuse_to_overwrite(output)
    plots.plot_error_rates(sweeps, output, metric=arguments.metric)
    print("\n\n".join(map(tables.text_table, sweeps)))
    print(f"# Drew {output}")
    return 0
