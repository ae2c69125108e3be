# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the error rates of a link or a code, by simulation."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from .._code import Code
from .._decoder import PARAMETERS
from .._files import write_atomically
from .._sim import planning
from .._sim.results import Results
from .._sim.settings import SWITCHES, DecoderSpec, Settings, Traffic, check_channel
from .._sim.signals.channels import CHANNEL_OPTIONS, CHANNELS, ChannelOptions, channel_options
from . import options, plot, schemes, sweeping
from .streams import note
from .usual_levels import usual_levels

_CODE_FLAGS = ("code", "n", "interleave", "m", "poly", "fcr", "prim", "basis")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [--link NAME | --code CODE] [other options: see --help]"
    group = parser.add_argument_group("measurement")
    group.add_argument("--channel", type=str.lower, choices=list(CHANNELS),
                       help="Gaussian noise, the default; the same with fading, or with bursts of "
                            "noise; one of 2^m tones a symbol; GFSK through an FM discriminator; "
                            "or a link's own waveform as iq or audio samples, with offsets and "
                            "drift")
    group.add_argument("--fade-length", type=options.whole_number(1), metavar="SYMBOLS",
                       help="rayleigh: the modulation's symbols that share a gain (default: 1)")
    group.add_argument("--burst-length", type=options.whole_number(1), metavar="SYMBOLS",
                       help="burst: the modulation's symbols in a burst, on average (default: 16)")
    group.add_argument("--burst-share", type=float, metavar="SHARE",
                       help="burst: of the symbols, that lie in bursts (default: 0.01)")
    group.add_argument("--burst-db", type=float, metavar="DB",
                       help="burst: by which the noise is stronger in one (default: 20)")
    group.add_argument("--codewords", action="store_true", default=None,
                       help="count lost codewords too, to compare interleaving depths")
    group.add_argument("--work", action="store_true", default=None,
                       help="count the decoder's work and the size of its lists too")
    group.add_argument("--importance", action="store_true", default=None,
                       help="reach rates down to 1e-15 and beyond, by decoding under tilted noise "
                            "and weighing the lost frames; for a bare code in Gaussian noise")
    group.add_argument("--ebn0", metavar="FROM:TO:STEP|A,B,...",
                       help="the levels to measure: energy a message bit over the noise density, "
                            "in dB (default: a range that suits the code and channel)")
    group.add_argument("--min-errors", type=options.whole_number(0, 10 ** 15), metavar="COUNT",
                       help="frame errors that end a point; 0 for no such end (default: 100)")
    group.add_argument("--precision", type=options.share, metavar="SHARE",
                       help="in its place: how near to the rate its 95 %% interval must come "
                            "(default with --importance: 0.1)")
    group.add_argument("--max-frames", type=options.whole_number(1, 10 ** 15), metavar="COUNT",
                       help="frames that end a point (default: 20000, or 200000 with "
                            "--importance)")
    for name, what in (("json", "the result, saved as the run goes"), ("csv", "a table"),
                       ("plot", "a plot: .png, .pdf, .svg, or .tex for pgfplots")):
        group.add_argument(f"--{name}", type=Path, metavar="FILE", help=f"write {what}")
    plot.add_metric_argument(group)
    schemes.add_link_arguments(parser, of_codes=True)
    options.add_code_arguments(parser, "63,31")
    options.add_decoder_arguments(parser, "hard,auto with --link, else hard,reduced,auto",
                                  as_lists=True)
    sweeping.add_arguments(parser)


def parse_levels(text: str) -> tuple[float, ...]:
    levels = planning.levels_from("--ebn0", text)
    doubts = "".join(f"; {doubt}" for doubt in map(planning.order_doubt, text.split(",")) if doubt)
    if doubts:
        note(f"--ebn0 {text} runs only {', '.join(f'{level:g}' for level in levels)} dB{doubts}")
    return levels


def _sent_from(arguments: argparse.Namespace, saved: Settings | None) -> Code | Traffic:
    if schemes.names_link(arguments):
        link = schemes.link_from(arguments)
        return Traffic(link, schemes.payload_size(arguments, link))
    schemes.refuse_link_flags(arguments, allowed=["modulation"])
    if saved and all(getattr(arguments, name) is None for name in _CODE_FLAGS):
        return saved.sent
    return options.code_from(arguments, "63,31")


def _decoders_from(arguments: argparse.Namespace, sent: Code | Traffic,
                   saved: Settings | None) -> tuple[DecoderSpec, ...]:
    """A saved algorithm keeps its curves, or with new options those that its curves share."""
    earlier, given = saved.decoders if saved else (), options.given_decoder_options(arguments)
    if saved and not arguments.algorithm and not given:
        return earlier
    known = [spec.algorithm for spec in earlier]
    text = arguments.algorithm or ",".join(known) or planning.usual_algorithms(sent)
    asked = [name.strip() for name in text.split(",")]
    names = [name for name in dict.fromkeys([*known, *asked]) if name in asked]
    specs: list[DecoderSpec] = []
    for name, own in zip(names, planning.share_options(given, names)):
        alike = [spec for spec in earlier if spec.algorithm == name]
        shared = {option: value for spec in alike[:1] for option, value in spec.options.items()
                  if option not in PARAMETERS
                  and all(other.options.get(option) == value for other in alike)}
        specs += alike if alike and not own else planning.decoder_specs(sent, name,
                                                                        {**shared, **own})
    return tuple(specs)


def _channel_options(arguments: argparse.Namespace, channel: str,
                     saved: Settings | None) -> ChannelOptions:
    given = {name: value for name in CHANNEL_OPTIONS
             if (value := getattr(arguments, name)) is not None
             and not (schemes.names_link(arguments) and name == "modulation")}
    same = saved and saved.channel == channel
    return channel_options(
        channel, **{**(saved.channel_options.in_use(channel) if saved and same else {}), **given})


def _settings_from(arguments: argparse.Namespace, saved: Settings | None) -> Settings:
    """A flag that is left out keeps the saved setting, if there is one."""
    def chosen(name: str, usual: Any) -> Any:
        given = getattr(arguments, name)
        return getattr(saved, name, usual) if given is None else given

    sent, channel = _sent_from(arguments, saved), chosen("channel", "awgn")
    of_channel = _channel_options(arguments, channel, saved)
    switches = {name: chosen(name, False) for name in SWITCHES}
    check_channel(sent, channel, of_channel, **switches)
    decoders = _decoders_from(arguments, sent, saved)
    has_soft = any(spec.algorithm != "hard" for spec in decoders)
    levels = saved.ebn0_db if saved and not arguments.ebn0 else \
        parse_levels(arguments.ebn0 or usual_levels(sent, channel, of_channel, has_soft))
    limits = planning.limits_from(
        chosen("min_errors", None) if arguments.precision is None else arguments.min_errors,
        arguments.precision, chosen("max_frames", None), switches["importance"])
    settings = Settings(sent, channel, decoders, levels, *limits, chosen("seed", 1), of_channel,
                        **switches)
    planning.check_depth(settings)
    return settings


def run(arguments: argparse.Namespace) -> int:
    from .._sim.reports import tables

    saved = sweeping.saved_results(arguments, arguments.json)
    settings = _settings_from(arguments, saved.settings if saved else None)
    if arguments.plot:
        from .._sim.reports import charts, plots
        plots.check_plot_format(arguments.plot)
        charts.check_layout(charts.Layout(arguments.metric), [settings])
    if arguments.json and arguments.json.suffix.lower() == ".csv":
        note(f"--json {arguments.json} writes JSON, whatever its ending; --csv writes a table")

    def finish(results: Results) -> None:
        if arguments.csv:
            write_atomically(arguments.csv, tables.csv_table(results).encode())
        if arguments.plot:
            plots.plot_error_rates([results], arguments.plot, charts.Layout(arguments.metric))

    outputs = [path for path in (arguments.csv, arguments.plot) if path]
    return sweeping.measure(arguments, settings, arguments.json, outputs, finish)
