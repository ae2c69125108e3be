# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw saved results."""

from __future__ import annotations

import argparse
from pathlib import Path

from .._files import check_writable, refuse_to_overwrite
from .._sim import results


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="JSON", help="from `softrs ber`")
    parser.add_argument("-o", "--output", "--plot", type=Path, metavar="FILE",
                        help=".png, .pdf or .svg (default: the first file's name, with .png)")
    parser.add_argument("--force", action="store_true", help="replace an existing image")


def run(arguments: argparse.Namespace) -> int:
    from .._sim import plots, tables

    sweeps = [results.load(path) for path in arguments.files]
    output = arguments.output or arguments.files[0].with_suffix(".png")
    plots.image_format(output)
    check_writable(output)
    if not arguments.force:
        refuse_to_overwrite(output)
    plots.plot_error_rates(sweeps, output)
    print("\n\n".join(map(tables.text_table, sweeps)))
    print(f"# Drew {output}")
    return 0
