# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode soft bits into frames."""

from __future__ import annotations

import argparse
import sys
import warnings
from collections import Counter
from functools import partial
from typing import Any, BinaryIO, Iterator

import numpy as np

from .._arrays import Floats
from .._code import Code
from .._link import Link
from .._sim.symbols import bits_of
from . import advice, formats, frame_files, guessing, options, schemes, soft_files, streams
from .receivers import Frame, FrameSource, source_for
from .streams import note

# A link's receiver gets this many values at a time, so that progress shows and Ctrl-C acts.
_LINK_STEP = 1 << 16
# After this many good frames, a misalignment is a slip and not a wrong setting.
_RIGHT_SETTINGS = 32
_PATIENCE = 100  # failed frames before a forgotten --link is suggested, as a long file is slow
_MANY_MARKERS = 5  # more than noise gives in a short file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [input] [--link NAME] [-o FILE] [other options: see --help]"
    streams.add_arguments(parser, "a file of soft bits, positive for 1", "the file of frames")
    parser.add_argument("--format", type=formats.format_name, choices=formats.FORMATS,
                        metavar="FORMAT", help=f"of the input: {', '.join(formats.FORMATS)}. "
                        f"{formats.HELP} (default: by its header, values or ending)")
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
                        help="write failed frames too, as far as they decoded")
    schemes.add_arguments(parser)
    options.add_decoder_arguments(parser, "auto", "one of")
    options.add_load_arguments(parser, "no bound")


def _source_for(arguments: argparse.Namespace, scheme: schemes.Scheme) -> FrameSource:
    algorithm = arguments.algorithm or "auto"
    [chosen] = options.decoder_options(arguments, [algorithm])
    if arguments.max_load is not None:
        chosen["max_load"] = arguments.max_load
    return source_for(scheme, arguments.skip, algorithm=algorithm, threads=arguments.threads,
                      **chosen)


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


class _Output:
    """Writes frames, and counts them."""

    def __init__(self, file: BinaryIO, chosen: str | None, arguments: argparse.Namespace,
                 scheme: schemes.Scheme) -> None:
        self._file, self._arguments = file, arguments
        self._write = frame_files.WRITERS[chosen or ("hex" if file.isatty() else "bytes")]
        self._clock = frame_files.Clock(
            scheme.values_per_second if isinstance(scheme, Link) else arguments.baud,
            arguments.start_time)
        self.stages: Counter[str] = Counter()
        self.good = self.inverted = self.unchecked = 0
        self.varied = False  # whether some message is more than one value repeated

    def add(self, frames: list[Frame]) -> None:
        skip = self._arguments.skip
        for frame in frames:
            self.stages[frame.stage] += 1
            self.unchecked += frame.reason == "unchecked"
            if frame.ok:
                self.good += 1
                self.inverted += frame.inverted
                self.varied = self.varied or len(set(frame.data)) > 1
            if skip:
                frame = frame._replace(offset=frame.offset + skip)
            if frame.ok or self._arguments.keep_failed:
                self._file.write(self._write(frame, self._clock))
        self._file.flush()

    def summary(self) -> str:
        hard, failed = self.stages["hard"] + self.stages["crc"], self.stages["failed"]
        return (f"{self.good + failed} frames: {hard} by hard decoding, {self.good - hard} saved "
                f"by the soft stages, {failed} failed")


def _unpacker(scheme: schemes.Scheme) -> soft_files.Unpacker:
    if isinstance(scheme, Link):
        return np.unpackbits
    return partial(bits_of, code=scheme if isinstance(scheme, Code) else scheme.code)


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


def _show_notes(source: FrameSource) -> None:
    while source.notes:
        note(source.notes.pop(0))


def run(arguments: argparse.Namespace) -> int:
    with warnings.catch_warnings():
        # NumPy users are warned of values of one sign; guessing.suspicion() tells ours.
        warnings.filterwarnings("ignore", "soft runs from", RuntimeWarning)
        return _decode(arguments)


def _decode(arguments: argparse.Namespace) -> int:
    scheme = schemes.scheme_from(arguments)
    source, chosen = _source_for(arguments, scheme), _output_format(arguments, scheme)
    unpack = _unpacker(scheme)
    name = "the input" if arguments.input == "-" else arguments.input
    sample, doubt = advice.Sample(), None
    unnamed = isinstance(scheme, Code) and not arguments.code
    with streams.open_input(arguments.input) as stream:
        file = soft_files.SoftFile(stream, name, arguments.format, arguments.big_endian, unpack,
                                   lambda soft: advice.count_good(scheme, soft) > 0)
        with streams.open_output(arguments, stream) as sink, streams.progress_bar(stream) as bar:
            output = _Output(sink, chosen, arguments, scheme)
            step = None if isinstance(scheme, Code) else _LINK_STEP
            try:
                for soft in _pieces(file, arguments, step, bar):
                    if not sample.count and (doubt := guessing.suspicion(soft)):
                        note(doubt)
                    sample.add(soft)
                    output.add(source.receive(soft))
                    _show_notes(source)
                    if unnamed and not output.good and output.stages["failed"] >= _PATIENCE:
                        unnamed = False
                        note("no frame so far. Without --link the input is taken for bare "
                             "codewords of ccsds-223; `softrs links` lists the links")
                    bar.set_postfix_str(f"{output.good} frames", refresh=False)
                    if source.fault:
                        break
                else:
                    output.add(source.finish())
            except KeyboardInterrupt:
                note(output.summary())
                return 130
    _show_notes(source)
    if output.inverted and not isinstance(scheme, Code):
        note(f"{output.inverted} frames were inverted, and were decoded that way")

    # Values of one sign, or of another format, read as a steady signal, which is a codeword.
    empty = not output.good or bool(doubt and not output.varied)
    mostly_lost = isinstance(scheme, Code) and output.stages["failed"] > output.good
    if source.fault or empty:
        note(source.fault or f"no frame decoded from {sample.count} soft bits")
    finding = None
    if sample.count and (empty or mostly_lost or (source.fault and output.good < _RIGHT_SETTINGS)):
        if sys.stderr.isatty():
            note("trying other settings on a sample of the input")
        finding = advice.better_settings(scheme, sample, file, unpack, arguments.skip)
        if finding:
            note(f"a sample of the input gives {finding.frames} frames with {finding.flags}")
        elif empty and not source.fault and not output.unchecked:
            found = not isinstance(scheme, Code) and output.stages["failed"] >= _MANY_MARKERS
            note("nor do the other links, presets and formats give any from a sample; " + (
                "markers were found, so the signal is probably too weak, or has another code"
                if found else
                "the signal may be too weak, or the input may be complex samples or audio"))
    note(output.summary())
    return 2 if source.fault else int(empty or finding is not None)
