# SPDX-License-Identifier: GPL-3.0-or-later
"""`softrs decode` on a recording."""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import Any, Iterator

from numpy.typing import NDArray

from ..._link import Link
from ..._receiver import Frame
from ..._softrs import BadValueError
from .. import stopping
from ..identify.recordings import Input
from ..identify.search import Search
from ..identify.tape import Tape
from ..receiving import stalls
from ..receiving.output import Outputs
from ..receiving.receivers import drive
from ..receiving.status_line import status_line
from ..streams import Source, note
from . import reading, readings
from .reading import Recording

_EDGE_HERTZ = 11_000  # a receiver looks for the carrier little further from its frequency


def _check(arguments: argparse.Namespace) -> None:
    if arguments.invert or arguments.skip:
        raise BadValueError(f"{'--invert' if arguments.invert else '--skip'} is for soft bits; a "
                            "recording's frames are found in either polarity, wherever they lie")
    if arguments.plot:
        from ..._sim.reports import plots
        plots.image_format(arguments.plot)


def _length(recording: Recording, samples: int) -> str:
    return f"{samples / recording.sample_rate:.1f} s of {recording.input.replace('iq', 'IQ')}"


def decode(arguments: argparse.Namespace, link: Link | dict[str, Any], stream: Source, name: str,
           request: reading.Request, options: dict[str, Any], outputs: Outputs) -> int:
    """In place of a link, it takes the options that the one to be found must have."""
    _check(arguments)
    source = Input(stream, name, request)
    with reading.open_recording(stream, name, request) as recording:
        if isinstance(link, Link):
            return _receive(arguments, link, recording, source, options, outputs)
        tape = Tape(recording.pieces)
        search = Search(link, frequency=None if request.frequency is None else recording.frequency)
        if not (found := source.identify(search, recording, tape)):
            note(f"[no-link] in {_length(recording, tape.end)}, {search.failure()}")
            tape.raise_failure()
            return stopping.status() if stream.interrupted else 1
        found.tell("found")
        if not (source.can_reopen and (tape.start or found.channels)):
            if tape.start:
                note(f"the first {_length(recording, tape.start)} went by before that, undecoded")
            return _receive(arguments, found.proof.link, replace(
                recording, pieces=tape, frequency=found.frequency or 0), source, options, outputs,
                tape.start)
    del tape
    with source.reopened(found.channels) as (source, recording):
        return _receive(arguments, found.proof.link, replace(
            recording, frequency=found.frequency or 0), source, options, outputs)


def _receive(arguments: argparse.Namespace, link: Link, recording: Recording, source: Input,
             options: dict[str, Any], outputs: Outputs, skipped: int = 0) -> int:
    stream, rate = source.stream, recording.sample_rate
    options = dict(options, search_range=arguments.search_range or 0)
    receiver = stalls.prompt_source(
        lambda: readings.source_for(link, recording, recording.frequency, options), stream, link,
        rate)
    tape, samples = Tape(), 0
    plotted: list[Frame] = []
    if arguments.plot:
        from . import picture  # Matplotlib and SciPy's signal take a second to load
        from .overview import Overview
        overview = Overview(rate, recording.input == "iq")
    drift = 0.0  # hertz, of the last good frame
    may_search = arguments.link != "auto" and not arguments.no_identify
    # Players need each packet of a transport stream in its place.
    output = outputs.begin(source.name, recording.clock,
                           arguments.keep_failed or link._is_transport, skipped)

    with status_line(stream, receiver.status) as show:
        def take(frames: list[Frame]) -> None:
            nonlocal drift
            output.add(frames)
            plotted.extend(replace(frame, data=b"", coded=b"")
                           for frame in frames if arguments.plot)
            drift = next((frame.frequency_offset or 0 for frame in frames[::-1] if frame), drift)

        def pieces() -> Iterator[NDArray[Any]]:
            nonlocal samples
            for piece in recording.pieces:
                samples += len(piece)
                if arguments.plot:
                    overview.add(piece)
                if may_search and not (source.can_reopen or output.good):
                    tape.add(piece)
                yield piece
                show(output.good, not len(piece))

        interrupted = drive(receiver, pieces(), take) or stream.interrupted
    if arguments.plot:
        picture.draw(arguments.plot, source.name, overview, plotted, recording, link)
    if recording.input == "iq" and abs(drift) > max(_EDGE_HERTZ, (link.baud or 0) / 10):
        note(f"[drift] the last frame lay at {recording.frequency + drift:.0f} Hz, at the edge of "
             "the search; if the signal drifted on, a --frequency nearer to that gets more")
    if not output.good and not interrupted:
        note(f"no frame decoded from {_length(recording, samples)}")
        if samples and may_search:
            source.advise([link], recording, tape)
    return stopping.status() if interrupted else int(not output.good)
