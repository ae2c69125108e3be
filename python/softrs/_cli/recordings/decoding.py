# SPDX-License-Identifier: GPL-3.0-or-later
"""`softrs decode` on a recording."""

from __future__ import annotations

import argparse
import os
import sys
from typing import Any, Iterator

from numpy.typing import NDArray

from ..._link import Link
from ..._receiver import Frame, Receiver, outcome_of
from .. import stalls, stopping, streams
from ..output import Outputs
from ..receivers import FrameSource, MarkedSource, drive
from ..streams import Source, note
from . import reading, search
from .overview import Mark, Overview
from .reading import Recording

_FASTEST_FSK = 50_000  # baud


class _EitherWaveform(FrameSource):
    """CCSDS and AO-40 frames go out as PSK and as FSK, so both run until one gives a frame."""

    def __init__(self, sources: dict[str, FrameSource]) -> None:
        super().__init__()
        self._sources = sources

    def _choose(self, heard: dict[str, list[Frame]]) -> list[Frame]:
        usual = next(iter(heard))
        chosen = next((name for name, frames in heard.items() if any(f.ok for f in frames)), None)
        if chosen:
            self._sources = {chosen: self._sources[chosen]}
        if chosen not in (None, usual):
            self.notes.append(f"the signal is {chosen}; reading it so (--waveform {chosen})")
        source = self._sources[chosen or usual]
        self.notes += source.notes
        source.notes.clear()
        return heard[chosen or usual]

    def receive(self, soft: NDArray[Any]) -> list[Frame]:
        return self._choose({name: source.receive(soft) for name, source in self._sources.items()})

    def finish(self) -> list[Frame]:
        return self._choose({name: source.finish() for name, source in self._sources.items()})


def _source_for(setting: search.Setting, recording: Recording,
                options: dict[str, Any]) -> FrameSource:
    def make(link: Link) -> FrameSource:
        return MarkedSource(Receiver(link, input=recording.input, sample_rate=recording.sample_rate,
                                     frequency=setting.frequency, **options))

    link = setting.link
    try:
        sources = {link.waveform: make(link)}
    except ValueError as error:
        raise ValueError(str(error).replace("sample_rate =", "a sample rate of")
                         .replace("frequency =", "--frequency")) from None
    if link._is_psk and "waveform" not in link.options and link.values_per_second < _FASTEST_FSK:
        try:
            sources["fsk"] = make(setting.changed(waveform="fsk").link)
        except ValueError:  # it is QPSK, or SSB audio with a frequency
            pass
    return _EitherWaveform(sources)


def _advise(overview: Overview, setting: search.Setting, has_other_code: bool) -> None:
    if sys.stderr.isatty():
        note("trying other settings on a part of the recording")
    if found := search.better_flags(overview, setting):
        note(f"a part of the recording gives {found.frames} frames with {found.flags}")
    elif not has_other_code:
        note("nor do other frequencies, baud rates and links give any from a part of it; the "
             "signal may be too weak, or the sample rate or the format wrong")


def _mark_of(frame: Frame, recording: Recording, setting: search.Setting) -> Mark:
    at_one = recording.input == "iq" or setting.link._is_psk
    return Mark(outcome_of(frame.stage), frame.offset / recording.sample_rate,
                setting.frequency + (frame.frequency_offset or 0) if at_one else None,
                frame.ebn0_db or 0)


def _check(arguments: argparse.Namespace) -> None:
    if arguments.invert or arguments.skip:
        raise ValueError(f"{'--invert' if arguments.invert else '--skip'} is for soft bits; a "
                         "recording's frames are found in either polarity, wherever they lie")
    if arguments.plot:
        from ..._sim import plots
        plots.image_format(arguments.plot)


def decode(arguments: argparse.Namespace, link: Link, stream: Source, name: str,
           request: reading.Request, options: dict[str, Any], outputs: Outputs) -> int:
    _check(arguments)
    with reading.open_recording(stream, name, request) as recording:
        setting = search.Setting(link, recording.frequency, recording.channels)
        return _receive(arguments, setting, recording, stream, name, options, outputs)


def _receive(arguments: argparse.Namespace, setting: search.Setting, recording: Recording,
             stream: Source, name: str, options: dict[str, Any], outputs: Outputs) -> int:
    link = setting.link
    source = stalls.prompt_source(lambda: _source_for(setting, recording, options), stream, link,
                                  recording.sample_rate)
    overview = Overview(recording.sample_rate, recording.input == "iq",
                        search.excerpt_seconds(link))
    marks: list[Mark] = []
    # Players need each packet of a transport stream in its place.
    output = outputs.begin(name, recording.clock, arguments.keep_failed or link._is_transport)

    with streams.progress_bar(stream) as bar:
        def take(frames: list[Frame]) -> None:
            output.add(frames)
            marks.extend(_mark_of(frame, recording, setting) for frame in frames if arguments.plot)
            bar.set_postfix_str(f"{output.good} frames", refresh=False)
            if stream.is_file:
                bar.update(os.lseek(stream.fileno(), 0, os.SEEK_CUR) - bar.n)

        def pieces() -> Iterator[NDArray[Any]]:
            for piece in recording.pieces:
                if len(piece) and (arguments.plot or not output.good):
                    overview.add(piece)
                yield piece

        interrupted = drive(source, pieces(), take)
    overview.finish()
    if arguments.plot:
        from . import picture
        picture.draw(arguments.plot, f"{os.path.basename(name)}: {link.name} at {link.baud} baud",
                     overview, marks, link.baud or 0)
    if not output.good and not interrupted:
        note(f"no frame decoded from {overview.samples / recording.sample_rate:.1f} s of "
             f"{'IQ' if recording.input == 'iq' else 'audio'}")
        if overview.samples and not stream.interrupted:
            _advise(overview, setting, source.has_other_code)
    return stopping.status() if interrupted or stream.interrupted else int(not output.good)
