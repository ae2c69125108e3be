# SPDX-License-Identifier: GPL-3.0-or-later
"""Noticing that bare codewords are being cut at the wrong place.

A codeword turned round by a few symbols is a codeword too. So a frame that is cut a little early
or late decodes, to the wrong message: the decoder "corrects" one end into what the stream holds
just beyond the other end. That agreement is the evidence; damage does not make it.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Bytes
from .._code import Code

# A frame scores 1 for each corrected bit that the stream beyond its other end confirms, and loses
# _PENALTY for each bit that it contradicts. Even with every bit damaged, the sum then falls.
_PENALTY = 3
# It takes several frames, since one damaged frame among identical ones looks the same.
_MOST_A_FRAME, _DECAY, _ALARM = 6, 0.25, 16
_WATCHED_SYMBOLS = 3  # a shift by more shows in these too
_KEPT_FRAMES = 16
_BIT_COUNTS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).sum(axis=1, dtype=int)


class Misaligned(Exception):
    def __init__(self, good_frames: int, shift: int) -> None:
        self.good_frames = good_frames  # of the last batch, before the evidence starts
        self.shift = shift  # symbols by which the true frames start later; negative for earlier


class AlignmentWatch:
    def __init__(self, code: Code) -> None:
        n = code.n * code.interleave
        self._reach = min((code.n - code.k) * code.interleave, n // 2)
        self._cyclic = code.n == (1 << code.m) - 1
        self._received = self._decoded = np.empty((0, n), np.uint8)
        self._ok: NDArray[np.bool_] = np.empty(0, bool)
        self._sums = [0.0, 0.0]

    def _evidence(self, late: bool, reach: int) -> tuple[NDArray[Any], NDArray[Any]]:
        """At each boundary between frames: the bits that the decoder changed in the symbols of
        one frame's far end, and those in which they differ from the symbols across the boundary."""
        order = slice(None, None, 1 if late else -1)
        received, decoded = (rows[order, order][:, :reach]
                             for rows in (self._received, self._decoded))
        ok = self._ok[order][:-1, None]
        changed = (decoded[:-1] ^ received[:-1]) * ok
        return changed[order], ((decoded[:-1] ^ received[1:]) * ok)[order]

    def _scores(self, late: bool) -> NDArray[np.float64]:
        changed, differing = self._evidence(late, min(_WATCHED_SYMBOLS, self._reach))
        scores = _BIT_COUNTS[changed & ~differing] - _PENALTY * _BIT_COUNTS[differing]
        best: NDArray[np.float64] = np.minimum(scores.cumsum(axis=1).max(axis=1), _MOST_A_FRAME)
        return best - _DECAY

    def _shift(self, late: bool, boundaries: slice) -> int:
        changed, differing = self._evidence(late, self._reach)
        gains = (_BIT_COUNTS[changed] - _BIT_COUNTS[differing])[boundaries].sum(axis=0).cumsum()
        return (int(gains.argmax()) + 1) * (1 if late else -1)

    def check(self, received: Bytes, decoded: Bytes, ok: NDArray[np.bool_]) -> None:
        """Takes the next frames' symbols. Raises Misaligned."""
        if not len(ok):
            return
        self._received, self._decoded, self._ok = (
            np.concatenate([old[-_KEPT_FRAMES:], new]) for old, new in (
                (self._received, received), (self._decoded, decoded), (self._ok, ok)))
        old = len(self._ok) - len(ok)
        first = max(old - 1, 0)
        for late in (False, True):
            totals = np.cumsum([self._sums[late], *self._scores(late)[first:]])
            sums = totals - np.minimum(np.minimum.accumulate(totals), 0)
            self._sums[late] = sums[-1]
            if sums.max() >= _ALARM:
                end = int(np.argmax(sums >= _ALARM))
                start = int(np.flatnonzero(sums[:end] == 0).max(initial=0))
                # A frame or two can score nothing by chance, so a few more are held back.
                raise Misaligned(max(first + start - old - 2, 0),
                                 self._shift(late, slice(first + start, first + end)))

    def doubt_at_end(self, rest: Bytes) -> int:
        """The shift that would leave no symbols over, if the last frames fit it as well; else 0."""
        n = self._received.shape[1]
        late = len(rest) <= self._reach
        count = len(rest) if late else n - len(rest)
        if not len(rest) or count > self._reach or not self._ok.any():
            return 0
        changed, differing = self._evidence(late, count)
        gain = int(_BIT_COUNTS[changed].sum() - _BIT_COUNTS[differing].sum())
        compared = len(changed) > 0
        if late and self._ok[-1]:
            head = self._decoded[-1, :count]
            gain += int((_BIT_COUNTS[head ^ self._received[-1, :count]]
                         - _BIT_COUNTS[head ^ rest]).sum())
            compared = True
        elif not compared:
            gain = int(_BIT_COUNTS[(self._decoded ^ self._received)[0, -count:]].sum())
        fits = gain > 0 or (gain == 0 and compared and self._cyclic)
        return count * (1 if late else -1) * fits
