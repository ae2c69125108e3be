# SPDX-License-Identifier: GPL-3.0-or-later
"""Looking ahead in a stream, and then giving it again from as far back as it was kept."""

from __future__ import annotations

import itertools
from collections import deque
from typing import Any, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

KEPT = 1 << 25  # samples or soft values: 256 MB of IQ


class Tape:
    """It is read no further than it is looked at.

    An empty piece says that a pipe has stalled. What has come is then looked at without waiting.
    """

    def __init__(self, pieces: Iterable[Array] = (), kept: int = KEPT) -> None:
        self._source, self._kept, self.start, self.end = iter(pieces), kept, 0, 0
        self._held: deque[Array] = deque()
        self._has_ended = self._has_stalled = False
        self._failure: Exception | None = None  # of the input, which waits for the frames before

    def add(self, piece: Array) -> None:
        self._held.append(piece)
        self.end += len(piece)
        while self.end - self.start - len(self._held[0]) >= self._kept:
            self.start += len(self._held.popleft())

    def cut(self, start: int, end: int) -> Array:
        while self.end < end and not (self._has_ended or self._has_stalled):
            try:
                self.add(next(self._source))
                self._has_stalled = not len(self._held[-1])
            except (StopIteration, OSError, ValueError) as error:
                self._has_ended = True
                self._failure = None if isinstance(error, StopIteration) else error
        places = itertools.accumulate(map(len, self._held), initial=self.start)
        return np.concatenate([np.empty(0, np.float32), *(
            piece[max(start - at, 0):end - at] for at, piece in zip(places, self._held)
            if start - len(piece) < at < end)])

    def windows(self, size: int) -> Iterator[tuple[int, Array]]:
        """They overlap, so that a short burst lies whole in one."""
        at = self.start
        while True:
            window = self.cut(at, at + size)
            yield at, window
            if len(window) == size or at + len(window) < self.end:
                at = max(at + size // 8 * 7 * (len(window) == size), self.start)
            elif self._has_ended:
                return
            else:
                self._has_stalled = False

    def __iter__(self) -> Iterator[Array]:
        """Gives up what it holds, and then the rest."""
        while self._held:
            yield self._held.popleft()
        self.raise_failure()
        yield from self._source

    def raise_failure(self) -> None:
        if self._failure:
            raise self._failure
