# SPDX-License-Identifier: GPL-3.0-or-later
"""A link that is sent in several ways is read in all of them, unless the user has named one."""

from __future__ import annotations

from collections import Counter, deque
from typing import Any

from numpy.typing import NDArray

from ..._link import Link
from ..._receiver import Frame, Receiver
from ..._softrs import BadValueError
from ..receiving.receivers import FrameSource, MarkedSource
from .reading import Recording

_FASTEST_FSK = 50_000  # baud
_FASTEST_MANCHESTER = 600  # baud, of AO-40's beacon and its like; FUNcube's 1200 are sent plain
_DELAY = 6000  # symbols after its end by which a receiver has given a frame
_REMEMBERED = 16  # good frames, for a copy that comes later than that


class _Readings(FrameSource):
    """Each reading hears all of the input. A frame goes out once, in order, if any of them has it.

    Failures and hints are those of the reading that has had the most frames.
    """

    def __init__(self, sources: dict[str, FrameSource], link: Link, sample_rate: float) -> None:
        super().__init__()
        self._sources, self._samples = sources, 0
        samples_a_value = sample_rate / link.values_per_second
        self._length = 8 * link.max_payload / link.rate() * samples_a_value
        self._delay = self._length + _DELAY * samples_a_value
        self._good = Counter(dict.fromkeys(sources, 0))
        self._waiting: list[tuple[str, Frame]] = []
        self._out: deque[Frame] = deque(maxlen=_REMEMBERED)

    def _overlap(self, a: Frame, b: Frame) -> bool:
        return abs(a.offset - b.offset) < self._length / 2

    def _release(self, heard: dict[str, list[Frame]], until: float) -> list[Frame]:
        self._waiting += [(flags, frame) for flags, frames in heard.items() for frame in frames]
        self._waiting.sort(key=lambda each: each[1].offset)
        frames = []
        while self._waiting and self._waiting[0][1].offset < until:
            flags, frame = self._waiting.pop(0)
            self._good[flags] += frame.ok
            near = [other for other in self._out if self._overlap(frame, other)]
            if frame.ok and all(other.data != frame.data for other in near):
                self._out.append(frame)
                frames.append(frame)
            elif not (frame.ok or near) and flags == self._leader() and not any(
                    other.ok and self._overlap(frame, other) for _, other in self._waiting[:8]):
                frames.append(frame)
        notes = self._sources[self._leader()].notes
        self.notes += notes
        notes.clear()
        return frames

    def _leader(self) -> str:
        return max(self._good, key=self._good.__getitem__)

    def receive(self, soft: NDArray[Any]) -> list[Frame]:
        self._samples += len(soft)
        return self._release({flags: source.receive(soft) for flags, source in
                              self._sources.items()}, self._samples - self._delay)

    def status(self) -> dict[str, Any]:
        heard = {flags: source.status() for flags, source in self._sources.items()}
        return heard[max(heard, key=lambda flags: (heard[flags]["has_signal"], self._good[flags]))]

    def finish(self) -> list[Frame]:
        frames = self._release({flags: source.finish() for flags, source in self._sources.items()},
                               float("inf"))
        if flags := self._leader():
            self.notes.append(f"[waveform] most frames came as with {flags}; that flag saves time")
        return frames


def source_for(link: Link, recording: Recording, frequency: float,
               options: dict[str, Any]) -> FrameSource:
    ways: dict[str, dict[str, Any]] = {"": {}}
    if link._is_psk and "waveform" not in link.options and link.values_per_second < _FASTEST_FSK:
        ways["--waveform fsk"] = {"waveform": "fsk"}
    if link._texts.get("channel_interleaver") == "ao40" and link.waveform == "dbpsk" and \
            "manchester" not in link.options and link.values_per_second <= _FASTEST_MANCHESTER:
        ways["--manchester"] = {"manchester": True}
    sources: dict[str, FrameSource] = {}
    errors = []
    for flags, changes in ways.items():
        try:
            sources[flags] = MarkedSource(Receiver(
                link._changed(**changes) if changes else link, input=recording.input,
                sample_rate=recording.sample_rate, frequency=frequency, **options))
        except BadValueError as error:  # these samples cannot hold the signal in this form
            errors.append(str(error))
    if not sources:
        raise BadValueError(errors[0].replace("sample_rate =", "a sample rate of")
                            .replace("frequency =", "--frequency")
                            .replace("search_range =", "--search-range"))
    return sources[""] if list(sources) == [""] else _Readings(sources, link, recording.sample_rate)
