# SPDX-License-Identifier: GPL-3.0-or-later
"""Holding back bare codewords that may have been cut at the wrong place.

A codeword turned round by a few symbols is a codeword too. So a frame that is cut a little early or
late decodes, to the wrong message, by a correction at one of its ends. Such frames wait until two
in a row need none, or the core's search has tried them at other delays.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .. import _softrs
from .._arrays import Floats
from .._code import Code
from .._sim.symbols import symbols_of

# Evidence for a shift, in bits: in mid-stream, where it is sought often; and at the end, once.
_DECISIVE, _DECISIVE_AT_END = 30, 12
_MOST_HELD = 24  # frames; a shift would have shown in fewer


class Shift(NamedTuple):
    good_frames: int  # of those that were held or have just come
    delay: int  # soft bits by which the frames after them start later than they were cut


class AlignmentWatch:
    def __init__(self, code: Code) -> None:
        self._code = code
        width = code.n * code.m * code.interleave
        self._soft: Floats = np.empty((0, width), np.float32)
        self._words = np.empty((0, width // code.m), np.uint8)
        self._ok = self._sound = np.empty(0, bool)
        self.held = 0  # the last so many frames may yet prove shifted

    def _search(self, start: int, end: int, rest: Floats) -> tuple[int, float]:
        """The frame before them shows which symbols recur."""
        frames = slice(max(start - 1, 0), end)
        soft = self._soft[frames]
        corrected = np.where(self._ok[frames, None],
                             self._code.bits(self._words[frames]) - np.float32(0.5), soft)
        return _softrs.find_alignment(self._code, np.append(soft, rest), np.append(corrected, rest))

    def _before(self, start: int) -> int:
        """A shifted frame can need no correction by chance, so one more is left out."""
        return max(start - int(start > 0 and self._ok[start]) - (len(self._ok) - self.held), 0)

    def check(self, soft: Floats, result: Any) -> Shift | None:
        """Takes the next frames, upright, and what the decoder made of them."""
        m = self._code.m
        ends = symbols_of(np.hstack([soft[:, :m], soft[:, -m:]]), self._code).reshape(-1, 2)
        sound = result.ok & (ends == result.codewords[:, [0, -1]]).all(axis=1)
        kept = slice(max(len(self._ok) - self.held - 2, 0), None)
        self._soft = np.concatenate([self._soft[kept], soft])
        self._words = np.concatenate([self._words[kept], result.codewords])
        self._ok = np.concatenate([self._ok[kept], result.ok])
        self._sound = np.concatenate([self._sound[kept], sound])
        self.held += len(soft)
        count = len(self._ok)
        pairs = self._sound[1:] & self._sound[:-1]
        doubtful = ~(np.append(pairs, False) | np.append(False, pairs))
        doubtful[:count - self.held] = False
        runs = np.flatnonzero(np.diff(doubtful, prepend=False, append=False)).reshape(-1, 2)
        for start, end in runs.tolist():
            if m * np.count_nonzero((self._ok & ~self._sound)[start:end]) >= _DECISIVE:
                delay, evidence = self._search(start, end, self._soft[:0])
                if evidence >= _DECISIVE:
                    return Shift(self._before(start), delay)
        start = runs[-1, 0] if doubtful[-1] else count
        suspects = (self._ok & ~self._sound)[start:].any()
        self.held = min(count - int(start), _MOST_HELD) if suspects else 0
        return None

    def finish(self, rest: Floats) -> Shift | None:
        """`rest` follows the last frame. A delay that leaves none of it over needs less proof."""
        if not self.held:
            return None
        delay, evidence = self._search(len(self._ok) - self.held, len(self._ok), rest)
        fits = (delay - len(rest)) % self._soft.shape[1] == 0
        return Shift(0, delay) if evidence >= _DECISIVE_AT_END or evidence and fits else None
