# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode a recording, or soft bits, into frames."""

from __future__ import annotations

import argparse
import warnings
from contextlib import closing, nullcontext
from functools import partial
from pathlib import Path
from typing import Any, Iterable, Iterator

import numpy as np

from .. import _softrs
from .._arrays import Floats
from .._code import Code
from .._link import Link, names_file
from .._softrs import BadValueError
from . import options, schemes, stopping, streams
from .files import formats, frame_files, guessing, soft_files
from .files.symbol_files import symbol_bytes
from .identify import advice
from .identify.search import Search
from .identify.tape import Tape
from .receiving import clock, network, stalls
from .receiving.output import Outputs, summary
from .receiving.receivers import drive, source_for
from .recordings import reading
from .streams import note

# A link's receiver gets this many values at a time, so that progress shows and Ctrl-C acts.
_LINK_STEP = 1 << 16
# After this many good frames, a misalignment is a slip and not a wrong setting.
_RIGHT_SETTINGS = 32
_PATIENCE = 100  # failed frames before a forgotten --link is suggested, as a long file is slow

# With --link auto, it is the options that the link must have.
_Wanted = schemes.Scheme | dict[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [input ...] [--link NAME] [-o FILE] [other options: see --help]"
    parser.add_argument("inputs", nargs="*", metavar="input",
                        help="recordings (WAV, Ogg, FLAC, SigMF or raw samples), or files of soft "
                             "bits, positive for 1 (default: standard input)")
    streams.add_output_arguments(parser, "the file of frames")
    formats.add_input_arguments(parser)
    parser.add_argument("--invert", action="store_true", help="take negative to mean 1")
    parser.add_argument("--skip", type=options.whole_number(0, 2 ** 63), default=0, metavar="N",
                        help="leave out the first N soft bits")
    parser.add_argument("--output-format", type=str.lower, choices=frame_files.OUTPUT_FORMATS,
                        help="the messages back to back, as lines of hex or as KISS; whole frames "
                             "for SatDump; or a line of JSON a frame (default: with --link, by the "
                             "output's ending; else hex on a terminal, else bytes)")
    parser.add_argument("--start-time", "--start_time", type=clock.start_time, metavar="UTC",
                        help="when the input starts, as 2026-03-14T15:09:26, or now for when it "
                             "arrives; gives KISS and JSON each frame's time")
    parser.add_argument("--keep-failed", action="store_true",
                        help="write failed frames too, as far as they decoded; dvb-s always does")
    group = parser.add_argument_group("recording", "These need --link.")
    group.add_argument("--sample-rate", "--samp_rate", type=options.hertz(1e-3), metavar="HZ",
                       help="of raw samples, such as 240e3 (default: from the file's header or "
                       "name)")
    options.add_recording_arguments(group)
    group.add_argument("--search-range", type=options.hertz(0), metavar="HZ",
                       help="look only so far to each side of the frequency, to shut out another "
                            "station (default: 0, the widest)")
    group.add_argument("--plot", type=Path, metavar="FILE",
                       help="draw the pass with its frames marked: .png, .pdf or .svg")
    network.add_arguments(parser)
    schemes.add_arguments(parser)
    parser.add_argument("--no-identify", action="store_true",
                        help="when nothing decodes, do not look for settings that work")
    options.add_decoder_arguments(parser, "auto")
    options.add_load_arguments(parser, "no bound")


def _decoder_options(arguments: argparse.Namespace, scheme: _Wanted) -> dict[str, Any]:
    algorithm = arguments.algorithm or (
        _softrs.usual_algorithm(scheme) if isinstance(scheme, Code) else "auto")
    [chosen] = options.decoder_options(arguments, [algorithm])
    if arguments.max_load is not None:
        chosen["max_load"] = arguments.max_load
    return dict(chosen, algorithm=algorithm, threads=arguments.threads)


def _output_format(arguments: argparse.Namespace, scheme: _Wanted) -> str | None:
    chosen: str | None = arguments.output_format or streams.format_of_ending(
        arguments, frame_files.format_by_ending(arguments.output), "--output-format")
    if chosen == "cadu" and isinstance(scheme, Code):
        raise BadValueError("CADUs are the frames of a link; pass --link, such as --link goes-hrit")
    if arguments.start_time and chosen not in ("kiss", "json") and arguments.kiss_server is None:
        raise BadValueError("--start-time needs --output-format kiss or json, or --kiss-server, "
                            "which carry times")
    if arguments.start_time and isinstance(scheme, Code) and not arguments.baud:
        raise BadValueError("--start-time needs --link or --baud, to tell each frame's time")
    return chosen


def _pieces(file: soft_files.SoftFile, arguments: argparse.Namespace, step: int | None,
            bar: Any) -> Iterator[Floats]:
    """An empty one says that the pipe has stalled."""
    skip = arguments.skip
    for soft in file:
        if not len(soft):
            yield soft
        soft, skip = soft[skip:], max(skip - len(soft), 0)
        starts = range(0, len(soft), step or len(soft) or 1)
        share = (file.bytes_read - bar.n) // max(len(starts), 1)
        for at in starts:
            piece = soft[at:at + starts.step]
            yield -piece if arguments.invert else piece
            bar.update(share)


def _check_many(arguments: argparse.Namespace) -> None:
    for flag, value in (("--plot", arguments.plot), ("--start-time", arguments.start_time)):
        if len(arguments.inputs) > 1 and value not in (None, "now"):
            raise BadValueError(f"{flag} is for one input, but there are {len(arguments.inputs)}")


def run(arguments: argparse.Namespace) -> int:
    scheme: _Wanted = schemes.auto_options(arguments) if arguments.link == "auto" else \
        schemes.scheme_from(arguments)
    decoder, chosen = _decoder_options(arguments, scheme), _output_format(arguments, scheme)
    # This refuses a bad option before any input is read.
    source_for(Link("ccsds") if isinstance(scheme, dict) else scheme, **dict(decoder, threads=1))
    arguments.inputs = reading.distinct(arguments.inputs or ["-"])
    _check_many(arguments)
    read = [file for name in arguments.inputs for file in reading.files_of(name)]
    read += [arguments.link] * names_file(arguments.link or "")
    outputs = Outputs(arguments, chosen, read)
    with stopping.on_signals(), closing(outputs):
        outputs.connect()
        return _decode_each(arguments, scheme, decoder, outputs)


def _decode_each(arguments: argparse.Namespace, scheme: _Wanted, decoder: dict[str, Any],
                 outputs: Outputs) -> int:
    """Each input ends with a line that counts its frames, or says why it cannot be read."""
    many, statuses = len(arguments.inputs) > 1, []
    for name in arguments.inputs:
        outputs.latest = None
        with streams.notes_about(name) if many else nullcontext():
            try:
                statuses.append(_decode_input(arguments, scheme, name, decoder, outputs))
            except streams.USERS_ERRORS as error:
                if outputs.is_broken or not many:
                    raise
                note(streams.explained(error))
                statuses.append(2)
            finally:
                if outputs.latest and not outputs.is_broken:
                    note(summary(outputs.latest.outcomes))
        if statuses[-1] > 2:
            break
    if many:
        note(f"{len(statuses)} of " * (len(statuses) < len(arguments.inputs))
             + f"{len(arguments.inputs)} inputs"
             + f", {statuses.count(2)} of them bad" * (2 in statuses)
             + f": {summary(outputs.outcomes)}")
    return max(statuses) if max(statuses) > 1 else min(statuses)


def _decode_input(arguments: argparse.Namespace, scheme: _Wanted, name: str,
                  decoder: dict[str, Any], outputs: Outputs) -> int:
    request = reading.Request(arguments.format, arguments.big_endian, arguments.sample_rate,
                              arguments.channels, frequency=arguments.frequency,
                              start=arguments.start_time)
    with streams.open_input(reading.data_file(name)) as stream, stream.ending_on_interrupt(), \
            warnings.catch_warnings():
        name = "the input" if name == "-" else name
        if not isinstance(scheme, Code) and reading.is_recording(stream, name, request):
            from .recordings import decoding
            return decoding.decode(arguments, scheme, stream, name, request, decoder, outputs)
        _refuse_recording_flags(arguments, not isinstance(scheme, Code))
        # NumPy users are warned of values of one sign; guessing.suspicion() tells ours.
        warnings.filterwarnings("ignore", "soft runs from", RuntimeWarning)
        return _decode(arguments, scheme, stream, name, decoder, outputs)


def _refuse_recording_flags(arguments: argparse.Namespace, has_link: bool) -> None:
    given = [f"--{name.replace('_', '-')} {value}" for name in
             ("sample_rate", "frequency", "search_range", "channels", "plot")
             if (value := getattr(arguments, name)) is not None]
    given += [f"--format {arguments.format}"] * (arguments.format in formats.IQ_INPUTS)
    if given:
        raise BadValueError(f"{given[0]} is for a recording, " + (
            "but the input is taken for soft bits; for raw samples pass --sample-rate" if has_link
            else "which needs --link, such as --link ax100"))


def _holds_frames(scheme: _Wanted, soft: Floats) -> bool:
    if isinstance(scheme, dict):
        return bool(Search(scheme).in_soft_bits(Tape([soft])))
    return advice.count_good(scheme, soft) > 0


def _decode(arguments: argparse.Namespace, scheme: _Wanted, stream: streams.Source,
            name: str, decoder: dict[str, Any], outputs: Outputs) -> int:
    code = schemes.bare_code(scheme)
    file = soft_files.SoftFile(stream, name, arguments.format, arguments.big_endian, code,
                               partial(_holds_frames, scheme))
    tape, first, count = Tape(), np.empty(0, np.float32), 0
    doubt: str | None = None
    unnamed = isinstance(scheme, Code) and not arguments.code
    with streams.progress_bar(stream) as bar:
        values: Iterable[Floats] = _pieces(file, arguments,
                                           None if isinstance(scheme, Code) else _LINK_STEP, bar)
        skipped, may_search = arguments.skip, not arguments.no_identify
        if isinstance(scheme, dict):
            search, values, may_search = Search(scheme), Tape(values), False
            if not (found := search.in_soft_bits(values)):
                note(f"[no-link] in {values.end} soft bits, {search.failure()}")
                values.raise_failure()
                return stopping.status() if stream.interrupted else 1
            found.tell("found")
            if values.start:
                note(f"the first {values.start} soft bits went by before that, undecoded")
            scheme, skipped = found.proof.link, skipped + values.start
        make = partial(source_for, scheme, skipped, **decoder)
        source = stalls.prompt_source(make, stream, scheme) if isinstance(scheme, Link) else make()
        ticks = clock.Clock(scheme.values_per_second if isinstance(scheme, Link)
                            else arguments.baud)
        # Players need each packet of a transport stream in its place.
        output = outputs.begin(name, ticks, arguments.keep_failed
                               or isinstance(scheme, Link) and scheme._is_transport, skipped,
                               symbol_bytes(code))
        sample_values = advice.sample_values(scheme)

        def pieces() -> Iterator[Floats]:
            nonlocal doubt, unnamed, first, count
            for soft in ticks.started(arguments.start_time, values, stream.arrival):
                if not count and (doubt := guessing.suspicion(soft)):
                    note(doubt)
                if count < sample_values:
                    first = np.r_[first, soft[:sample_values - count]]
                if may_search and output.good < _RIGHT_SETTINGS:
                    tape.add(soft)
                count += len(soft)
                yield soft
                if unnamed and not output.good and output.outcomes["failed"] >= _PATIENCE:
                    unnamed = False
                    note("[bare] no frame so far. Without --link the input is taken for bare "
                         "codewords of ccsds-223; --link auto finds a link")
                bar.set_postfix_str(f"{output.good} frames", refresh=False)

        interrupted = drive(source, pieces(), output.add)
    if interrupted or stream.interrupted:
        return stopping.status()
    if output.inverted and not isinstance(scheme, Code):
        note(f"{output.inverted} frames were inverted, and were decoded that way")

    # Values of one sign, or of another format, read as a steady signal, which is a codeword.
    empty = not output.good or bool(doubt and not output.varied)
    mostly_lost = isinstance(scheme, Code) and output.outcomes["failed"] > output.good
    if source.fault or empty:
        note(source.fault or f"no frame decoded from {count} soft bits")
    is_better = False
    if count and may_search and (empty or mostly_lost
                                 or (source.fault and output.good < _RIGHT_SETTINGS)):
        is_better = advice.advise(scheme, tape, first, file, skipped,
                                  empty and not (source.fault or output.unchecked))
    return 2 if source.fault else int(empty or is_better)
