# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames that wait in a receiver while its pipe has stalled, as it does behind a squelch."""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from typing import Any, Callable

from numpy.typing import NDArray

from ..._link import Link
from ..._receiver import Frame
from ..options import starting_threads
from ..streams import Source
from .receivers import FrameSource

# Channel values to keep beyond two frames. A receiver gives a frame some 5,000 after its end,
# and the rest lets a new one settle.
_LEAD_VALUES = 1 << 14
_MOST_KEPT = 1 << 24  # samples: 128 MB of IQ
_SHORTEST_BYTES = 8  # of a frame on the air, for a failed one that has no data
_STEP = 1 << 16  # samples between looks at the pipe


class _Prompt(FrameSource):
    """A stall may be a hiccup within a frame, so the stream's own receiver is never told of it.

    A second one decodes the latest samples as if they were the last. Its new frames go out at
    once, and are left out when the first one comes to them.
    """

    def __init__(self, make: Callable[[], FrameSource], stream: Source, link: Link,
                 samples_a_value: float) -> None:
        super().__init__()
        self._make, self._stream, self._source = make, stream, make()
        self.notes = self._source.notes
        self._samples_a_value = samples_a_value
        self._size = min((2 * 8 * link.max_payload / link.rate() + _LEAD_VALUES) * samples_a_value,
                         _MOST_KEPT)
        self._tail: deque[NDArray[Any]] = deque()
        self._start = self._end = 0  # of the tail, in the stream
        self._latest: Frame | None = None  # the last frame that went out
        self._early: list[Frame] = []  # those from a second receiver

    def _reach(self, frame: Frame) -> float:
        """Half of the least length that it has, in samples: no copy of it can start so near."""
        return 4 * max(len(frame.coded), len(frame.data), _SHORTEST_BYTES) * self._samples_a_value

    def _went_early(self, frame: Frame) -> bool:
        return any(abs(frame.offset - early.offset) < self._reach(early)
                   and (frame.data == early.data or not frame.ok) for early in self._early)

    def _passed(self, frames: list[Frame]) -> list[Frame]:
        frames = [frame for frame in frames if not self._went_early(frame)]
        for frame in frames:
            if not self._latest or frame.offset > self._latest.offset:
                self._latest = frame
        return frames

    def _waiting(self) -> list[Frame]:
        """None as soon as more input comes, so that this never holds up the stream."""
        try:
            second, frames = self._make(), []
        except (ValueError, MemoryError, RuntimeError):  # no room for two, so the frames wait
            return []
        for piece in self._tail:
            for at in range(0, len(piece), _STEP):
                if self._stream.has_more(0):
                    return []
                frames += second.receive(piece[at:at + _STEP])
        placed = (replace(frame, offset=frame.offset + self._start)
                  for frame in frames + second.finish() if frame.ok)
        latest = self._latest
        return [frame for frame in placed
                if not latest or frame.offset > latest.offset + self._reach(latest)]

    def receive(self, soft: NDArray[Any]) -> list[Frame]:
        if not len(soft):
            frames = self._passed(self._waiting() if self._tail else [])
            self._early = [*(early for early in self._early
                             if early.offset > self._start - self._size), *frames]
            return frames
        self._tail.append(soft)
        self._end += len(soft)
        while self._end - self._start - len(self._tail[0]) >= self._size:
            self._start += len(self._tail.popleft())
        return self._passed(self._source.receive(soft))

    def status(self) -> dict[str, Any]:
        return self._source.status()

    def finish(self) -> list[Frame]:
        return self._passed(self._source.finish())


@starting_threads()
def prompt_source(make: Callable[[], FrameSource], stream: Source, link: Link,
                  sample_rate: float | None = None) -> FrameSource:
    """What `make` makes, which on a pipe takes an empty piece for a stall.

    A transport stream is left to wait, as its packets must keep their places.
    """
    if stream.is_file or link._is_transport:
        return make()
    return _Prompt(make, stream, link, sample_rate / link.values_per_second if sample_rate else 1)
