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
# The last frames are too few for that sum, so they are weighed in bits of surprise: m for each
# corrected symbol that the stream confirms, less _WRONG_BIT for each bit that it contradicts.
_WRONG_BIT = 6
_SURPRISING = 16  # unless the symbols left over point to the same shift, when any surprise will do
_BIT_COUNTS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).sum(axis=1, dtype=int)


class Misaligned(Exception):
    def __init__(self, good_frames: int, shift: int) -> None:
        self.good_frames = good_frames  # counted from the last batch's start; can be negative
        self.shift = shift  # symbols by which the true frames start later; negative for earlier


class AlignmentWatch:
    def __init__(self, code: Code) -> None:
        n = code.n * code.interleave
        self._reach = min((code.n - code.k) * code.interleave, n // 2)
        self._m = code.m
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
                good = max(first + start - 2, 0)
                raise Misaligned(min(good, self._first_suspect(first + start + 1)) - old,
                                 self._shift(late, slice(first + start, first + end)))

    def _first_suspect(self, end: int) -> int:
        """Among the frames before `end`, those from one with an end corrected may be shifted,
        until two in a row have none, since one can have none by chance."""
        recent = slice(max(end - _KEPT_FRAMES, 0), end)
        ok = self._ok[recent]
        corrected = (self._decoded[recent] != self._received[recent])[:, [0, -1]].any(axis=1)
        sound = ok & ~corrected
        start = int(np.flatnonzero(sound[1:] & sound[:-1]).max(initial=0))
        return int(recent.start + start + np.append((ok & corrected)[start:], True).argmax())

    def suspects(self) -> int:
        """How many of the last frames may yet prove shifted."""
        return len(self._ok) - self._first_suspect(len(self._ok))

    def _surprise(self, late: bool, beyond: Bytes, filled: Bytes | None) -> NDArray[np.int_]:
        """For each shift from 1 up, the most that any run of the last frames says for it.

        `beyond` follows the last frame. `filled` is what the next one has lost, if it is known.
        """
        order = slice(None, None, 1 if late else -1)
        received, decoded = (rows[-_KEPT_FRAMES:, order][:, :self._reach]
                             for rows in (self._received, self._decoded))
        ok = self._ok[-_KEPT_FRAMES:]
        known = np.repeat(ok[:, None], self._reach, axis=1)
        if filled is not None:
            row = np.zeros(self._reach, np.uint8)
            row[:len(filled)] = filled[::-1]
            # Its own end was never received, so it counts as corrected as the last frame's was.
            received = np.vstack([received, row ^ (decoded[-1] ^ received[-1]) * ok[-1]])
            decoded = np.vstack([decoded, row])
            known = np.vstack([known, np.arange(self._reach) < len(filled)])
        changed = _BIT_COUNTS[decoded ^ received]

        # It is no surprise that a symbol recurs if a frame next to this one has it uncorrected.
        recurs = np.zeros_like(known)
        rows = np.flatnonzero(known[:, 0])
        for own, other in ((rows[1:], rows[:-1]), (rows[:-1], rows[1:])):
            recurs[own] |= (decoded[own] == decoded[other]) & (changed[other] == 0)

        across = np.roll(received, -1 if late else 1, axis=0)
        if late:
            across[-1, :len(beyond)] = beyond[:self._reach]
        known[-1 if late else 0, len(beyond) * late:] = False
        differing = _BIT_COUNTS[decoded ^ across]
        scores = known * (self._m * ((changed > differing) & ~recurs) - _WRONG_BIT * differing)
        best: NDArray[np.int_] = scores[::-1].cumsum(axis=0).cumsum(axis=1).max(axis=0)
        return best

    def _all_fit(self, late: bool, count: int, rest: Bytes) -> bool:
        """Whether the frames, taken together, fit that shift as well as they fit none."""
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
        return gain > 0 or (gain == 0 and compared and self._cyclic)

    def shift_left_over(self, rest: int) -> int:
        """The shift that would leave none of `rest` symbols over, if it is in reach; else 0."""
        shift = rest if rest <= self._reach else rest - self._received.shape[1]
        return shift if abs(shift) <= self._reach else 0

    def doubt_at_end(self, rest: Bytes, fitting: int, filled: Bytes | None) -> int:
        """The shift that the last frames seem to have, or 0.

        `fitting` is the shift that leaves nothing over. If it is negative, `filled` is what the
        decoder makes of the symbols that `rest` then takes from the last frame, if anything.
        """
        if not self._ok.any():
            return 0
        # One frame, or copies of one, can show no surprise, so a tie counts against them.
        words = self._decoded[self._ok]
        if fitting and (words == words[0]).all() and self._all_fit(fitting > 0, abs(fitting), rest):
            return fitting
        if not self.suspects():
            return 0
        surprise = {late: self._surprise(late, rest, None if late else filled)
                    for late in (False, True)}
        if fitting and surprise[fitting > 0][abs(fitting) - 1] > 0:
            return fitting
        late = bool(surprise[True].max() > surprise[False].max())
        shift = (int(surprise[late].argmax()) + 1) * (1 if late else -1)
        return shift if surprise[late].max() >= _SURPRISING else 0
