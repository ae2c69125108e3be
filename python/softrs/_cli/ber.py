# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure error rates with flowgraphs."""

from __future__ import annotations

import argparse
import math
from pathlib import Path

from .._decoder import Decoder, options_of
from .._files import write_atomically
from .._sim.results import CHANNELS, DecoderSpec, Results, Settings
from . import options, sweeping

MAX_LEVELS = 1000
_USUAL_LEVELS = {"awgn": "2:6:0.5", "rayleigh": "4:14:1", "fsk": "2:6:0.5"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_code_arguments(parser, "63,31")
    options.add_decoder_arguments(parser, "hard,reduced,auto", "a list from")
    group = parser.add_argument_group("measurement")
    group.add_argument("--channel", choices=list(CHANNELS), default="awgn", help="(default: awgn)")
    group.add_argument("--ebn0", metavar="FROM:TO:STEP|A,B,...",
                       help="in dB (default: 2:6:0.5; with fading 4:14:1)")
    group.add_argument("--min-errors", type=options.whole_number(0, 10 ** 15), default=100,
                       help="frame errors that end a point; 0 for no such end (default: 100)")
    group.add_argument("--max-frames", type=options.whole_number(1, 10 ** 15), default=20_000,
                       help="frames that end a point (default: 20000)")
    for name, what in (("json", "the result, saved as the run goes"), ("csv", "a table"),
                       ("plot", "an image: .png, .pdf or .svg")):
        group.add_argument(f"--{name}", type=Path, metavar="FILE", help=what)
    sweeping.add_arguments(parser)


def _range_of(text: str) -> list[float]:
    numbers = [float(number) for number in text.split(":")]
    if len(numbers) > 3 or not all(abs(number) <= 100 for number in numbers):
        raise ValueError
    first, last, step = numbers[0], numbers[min(1, len(numbers) - 1)], (numbers[2:] or [1.0])[0]
    if step < 1e-6 or last < first:
        raise ValueError
    count = min(math.floor((last - first) / step + 1e-9), MAX_LEVELS) + 1
    return [round(first + i * step, 6) for i in range(count)]


def parse_levels(text: str) -> tuple[float, ...]:
    try:
        levels = sorted({level for part in text.split(",") for level in _range_of(part)})
    except ValueError:
        raise ValueError(f"--ebn0 {text} must be values from -100 to 100, or a rising range "
                         "such as 4:6:0.5") from None
    if len(levels) > MAX_LEVELS:
        raise ValueError(f"--ebn0 {text} has over {MAX_LEVELS} points; use a larger step")
    return tuple(levels)


def _settings_from(arguments: argparse.Namespace) -> Settings:
    code = options.code_from(arguments, "63,31")
    names = list(dict.fromkeys(name.strip() for name in arguments.algorithm.split(",")))
    specs = []
    for name, given in zip(names, options.decoder_options(arguments, code, names)):
        decoder = Decoder(code, name, **given)
        specs.append(DecoderSpec(name, name, {
            option: getattr(decoder, option) for option in options_of(name)
            if getattr(decoder, option) is not None}))
    levels = parse_levels(arguments.ebn0 or _USUAL_LEVELS[arguments.channel])
    return Settings(code, arguments.channel, tuple(specs), levels, arguments.min_errors,
                    arguments.max_frames, arguments.seed)


def run(arguments: argparse.Namespace) -> int:
    from .._sim import tables

    settings = _settings_from(arguments)
    if arguments.plot:
        from .._sim import plots
        plots.image_format(arguments.plot)

    def finish(results: Results) -> None:
        if arguments.csv:
            write_atomically(arguments.csv, tables.csv_table(results).encode())
        if arguments.plot:
            plots.plot_error_rates([results], arguments.plot)

    outputs = [path for path in (arguments.csv, arguments.plot) if path]
    return sweeping.measure(arguments, settings, arguments.json, outputs, finish)
