# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode a recording, or soft bits, into frames."""

from __future__ import annotations

import argparse
import sys
import warnings
from functools import partial
from pathlib import Path
from typing import Any, Iterator

import numpy as np

from .._arrays import Floats
from .._code import Code
from .._link import Link
from .._sim.symbols import bits_of
from . import advice, formats, frame_files, guessing, options, schemes, soft_files, streams
from .output import FrameOutput
from .receivers import FrameSource, drive, source_for
from .recordings import reading
from .streams import note

# A link's receiver gets this many values at a time, so that progress shows and Ctrl-C acts.
_LINK_STEP = 1 << 16
# After this many good frames, a misalignment is a slip and not a wrong setting.
_RIGHT_SETTINGS = 32
_PATIENCE = 100  # failed frames before a forgotten --link is suggested, as a long file is slow
_MANY_MARKERS = 5  # more than noise gives in a short file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [input] [--link NAME] [-o FILE] [other options: see --help]"
    streams.add_arguments(parser, "a recording (WAV, Ogg, FLAC, SigMF or raw samples), or a file "
                          "of soft bits, positive for 1", "the file of frames")
    parser.add_argument("--format", type=formats.format_name, metavar="FORMAT",
                        choices=(*formats.IQ_FORMATS, *formats.FORMATS),
                        help=f"of the input. IQ: {', '.join(formats.IQ_FORMATS)}; rtl_sdr gives "
                        "cu8. Soft bits, or with --sample-rate audio: "
                        f"{', '.join(formats.FORMATS)}. {formats.HELP}; rtl_fm gives int16 "
                        "(default: by its header, values or ending)")
    parser.add_argument("--big-endian", action="store_true",
                        help="each value of the input has its most significant byte first")
    parser.add_argument("--invert", action="store_true", help="take negative to mean 1")
    parser.add_argument("--skip", type=options.whole_number(0, 2 ** 63), default=0, metavar="N",
                        help="leave out the first N soft bits")
    parser.add_argument("--output-format", type=str.lower, choices=frame_files.OUTPUT_FORMATS,
                        help="the messages back to back, as lines of hex or as KISS; whole frames "
                             "for SatDump; or a line of JSON a frame (default: with --link, by the "
                             "output's ending; else hex on a terminal, else bytes)")
    parser.add_argument("--start-time", "--start_time", type=frame_files.start_time, metavar="UTC",
                        help="when the input starts, as 2026-03-14T15:09:26 or now; gives KISS "
                             "and JSON each frame's time")
    parser.add_argument("--keep-failed", action="store_true",
                        help="write failed frames too, as far as they decoded; dvb-s always does")
    group = parser.add_argument_group("recording", "These need --link.")
    group.add_argument("--sample-rate", "--samp_rate", type=options.hertz(1e-3), metavar="HZ",
                       help="of raw samples, such as 240e3 (default: from the file's header or "
                       "name)")
    options.add_recording_arguments(group)
    group.add_argument("--plot", type=Path, metavar="FILE",
                       help="draw the pass with its frames marked: .png, .pdf or .svg")
    schemes.add_arguments(parser)
    options.add_decoder_arguments(parser, "auto")
    options.add_load_arguments(parser, "no bound")


def _decoder_options(arguments: argparse.Namespace) -> dict[str, Any]:
    algorithm = arguments.algorithm or "auto"
    [chosen] = options.decoder_options(arguments, [algorithm])
    if arguments.max_load is not None:
        chosen["max_load"] = arguments.max_load
    return dict(chosen, algorithm=algorithm, threads=arguments.threads)


def _output_format(arguments: argparse.Namespace, scheme: schemes.Scheme) -> str | None:
    chosen: str | None = arguments.output_format or streams.format_of_ending(
        arguments, frame_files.format_by_ending(arguments.output), "--output-format")
    if chosen == "cadu" and not isinstance(scheme, Link):
        raise ValueError("CADUs are the frames of a link; pass --link, such as --link goes-hrit")
    if arguments.start_time and chosen not in ("kiss", "json"):
        raise ValueError("--start-time needs --output-format kiss or json, which carry times")
    if arguments.start_time and not isinstance(scheme, Link) and not arguments.baud:
        raise ValueError("--start-time needs --link or --baud, to tell each frame's time")
    return chosen


def _unpacker(scheme: schemes.Scheme) -> soft_files.Unpacker:
    if isinstance(scheme, Link):
        return np.unpackbits
    return partial(bits_of, code=scheme)


def _pieces(file: soft_files.SoftFile, arguments: argparse.Namespace, step: int | None,
            bar: Any) -> Iterator[Floats]:
    skip = arguments.skip
    for soft in file:
        soft, skip = soft[skip:], max(skip - len(soft), 0)
        starts = range(0, len(soft), step or len(soft) or 1)
        share = (file.bytes_read - bar.n) // max(len(starts), 1)
        for at in starts:
            piece = soft[at:at + starts.step]
            yield -piece if arguments.invert else piece
            bar.update(share)


def run(arguments: argparse.Namespace) -> int:
    scheme = schemes.scheme_from(arguments)
    if isinstance(scheme, Link) and scheme._is_transport:  # players need each packet in its place
        arguments.keep_failed = True
    decoder, chosen = _decoder_options(arguments), _output_format(arguments, scheme)
    request = reading.Request(arguments.format, arguments.big_endian, arguments.sample_rate,
                              arguments.channels)
    source = source_for(scheme, arguments.skip, **decoder)
    with streams.open_input(reading.data_file(arguments.input)) as stream, \
            stream.ending_on_interrupt(), warnings.catch_warnings():
        if isinstance(scheme, Link) and reading.is_recording(stream, arguments.input, request):
            from .recordings import decoding
            return decoding.decode(arguments, scheme, stream, request, decoder, chosen)
        _refuse_recording_flags(arguments, isinstance(scheme, Link))
        # NumPy users are warned of values of one sign; guessing.suspicion() tells ours.
        warnings.filterwarnings("ignore", "soft runs from", RuntimeWarning)
        return _decode(arguments, scheme, stream, source, chosen)


def _refuse_recording_flags(arguments: argparse.Namespace, has_link: bool) -> None:
    given = [f"--{name.replace('_', '-')} {value}" for name in
             ("sample_rate", "frequency", "channels", "plot")
             if (value := getattr(arguments, name)) is not None]
    given += [f"--format {arguments.format}"] * (arguments.format in formats.IQ_FORMATS)
    if given:
        raise ValueError(f"{given[0]} is for a recording, " + (
            "but the input is taken for soft bits; for raw samples pass --sample-rate" if has_link
            else "which needs --link, such as --link ax100"))


def _decode(arguments: argparse.Namespace, scheme: schemes.Scheme, stream: streams.Source,
            source: FrameSource, chosen: str | None) -> int:
    unpack = _unpacker(scheme)
    name = "the input" if arguments.input == "-" else arguments.input
    sample = advice.Sample()
    doubt: str | None = None
    unnamed = isinstance(scheme, Code) and not arguments.code
    file = soft_files.SoftFile(stream, name, arguments.format, arguments.big_endian, unpack,
                               lambda soft: advice.count_good(scheme, soft) > 0)
    clock = frame_files.Clock(scheme.values_per_second if isinstance(scheme, Link)
                              else arguments.baud, arguments.start_time)
    with streams.open_output(arguments, stream) as sink, streams.progress_bar(stream) as bar:
        output = FrameOutput(sink, chosen, clock, arguments.keep_failed, arguments.skip)

        def pieces() -> Iterator[Floats]:
            nonlocal doubt, unnamed
            for soft in _pieces(file, arguments, None if isinstance(scheme, Code) else _LINK_STEP,
                                bar):
                if not sample.count and (doubt := guessing.suspicion(soft)):
                    note(doubt)
                sample.add(soft)
                yield soft
                if unnamed and not output.good and output.outcomes["failed"] >= _PATIENCE:
                    unnamed = False
                    note("no frame so far. Without --link the input is taken for bare "
                         "codewords of ccsds-223; `softrs links` lists the links")
                bar.set_postfix_str(f"{output.good} frames", refresh=False)

        interrupted = drive(source, pieces(), output.add)
    if interrupted or stream.interrupted:
        note(output.summary())
        return 130
    if output.inverted and not isinstance(scheme, Code):
        note(f"{output.inverted} frames were inverted, and were decoded that way")

    # Values of one sign, or of another format, read as a steady signal, which is a codeword.
    empty = not output.good or bool(doubt and not output.varied)
    mostly_lost = isinstance(scheme, Code) and output.outcomes["failed"] > output.good
    if source.fault or empty:
        note(source.fault or f"no frame decoded from {sample.count} soft bits")
    finding = None
    if sample.count and (empty or mostly_lost or (source.fault and output.good < _RIGHT_SETTINGS)):
        if sys.stderr.isatty():
            note("trying other settings on a sample of the input")
        finding = advice.better_settings(scheme, sample, file, unpack, arguments.skip)
        if finding:
            note(f"a sample of the input gives {finding.frames} frames with {finding.flags}")
        elif empty and not (source.fault or output.unchecked or source.has_other_code):
            found = not isinstance(scheme, Code) and output.outcomes["failed"] >= _MANY_MARKERS
            note("nor do the other links, presets and formats give any from a sample; " + (
                "markers were found, so the signal is too weak, or has another code"
                if found else
                "the signal may be too weak, or the input may be complex samples or audio, which "
                "need --sample-rate"))
    note(output.summary())
    return 2 if source.fault else int(empty or finding is not None)
