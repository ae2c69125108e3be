# SPDX-License-Identifier: GPL-3.0-or-later
"""Holding back bare codewords that may have been cut at the wrong place.

A codeword turned round by a few symbols is a codeword too. So a frame that is cut a little early or
late decodes, to the wrong message, by corrections at one of its ends. Frames with corrections wait
until the core's search has cleared them by the frames that follow.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ... import _softrs
from ..._arrays import Floats, symbol_type
from ..._code import Code
from ..._decoder import Decoder
from ..._sim.signals.symbols import symbols_of

# Evidence for a shift, in bits: in mid-stream, where it is sought often; and at the end, once.
_DECISIVE, _DECISIVE_AT_END = 30, 12
_KEPT_FRAMES = 48  # a shift would have shown in fewer
_KEPT_VALUES = 1 << 25  # soft bits, past which only frames that are not yet cleared are kept


class Shift(NamedTuple):
    good_frames: int  # of those that were held or have just come
    delay: int  # soft bits by which the frames after them start later than they were cut


class AlignmentWatch:
    def __init__(self, code: Code) -> None:
        self._code, self._length = code, code.n * code.interleave
        self._soft: Floats = np.empty((0, self._length * code.m), np.float32)
        self._words = np.empty((0, self._length), symbol_type(code.m))
        self._ok = self._mended = np.empty(0, bool)
        self._kept = _KEPT_FRAMES
        self.held = 0  # the last so many frames may yet prove shifted

    def _shift(self, symbols: int, first: int) -> Shift:
        """Noise can hide a shift's first frames. Two in a row with a sound end are before it."""
        end = 0 if symbols > 0 else -1
        received = symbols_of(self._soft, self._code).reshape(self._words.shape)
        sound = (self._ok & (self._words[:, end] == received[:, end]))[:first]
        good = int(np.flatnonzero(sound[1:] & sound[:-1]).max(initial=-1)) + 1
        return Shift(max(good - (len(self._ok) - self.held), 0), symbols * self._code.m)

    def check(self, soft: Floats, result: Any) -> Shift | None:
        """Takes the next frames, upright, and what the decoder made of them."""
        kept = slice(-self._kept, None)
        self._soft = np.concatenate([self._soft[kept], soft])
        self._words = np.concatenate([self._words[kept], result.codewords])
        self._ok = np.concatenate([self._ok[kept], result.ok])
        self._mended = np.concatenate([self._mended[kept], result.ok & (result.corrected > 0)])
        self.held += len(soft)
        symbols, first, _, is_settled = _softrs.find_shift(self._code, self._soft, self._words,
                                                           self._ok, _DECISIVE)
        if is_settled:
            return self._shift(symbols, first)
        suspects = len(self._ok) - first if self._mended[first:].any() else 0
        self.held = min(self.held, suspects, _KEPT_FRAMES)
        self._kept = min(max(_KEPT_VALUES // soft.shape[1], len(self._ok) - first), _KEPT_FRAMES)
        return None

    def finish(self, rest: Floats) -> Shift | None:
        """`rest` follows the last frame. A shift that leaves none of it over needs less proof."""
        width = self._soft.shape[1]
        last = Decoder(self._code, "hard").decode(np.pad(rest, (0, width - len(rest)))[None])
        symbols, first, evidence, _ = _softrs.find_shift(
            self._code, np.append(self._soft, rest), np.vstack([self._words, last.codewords]),
            np.append(self._ok, last.ok & (2 * len(rest) > width)), _DECISIVE)
        fits = (symbols * self._code.m - len(rest)) % width == 0
        if evidence >= _DECISIVE_AT_END or evidence and fits:
            return self._shift(symbols, first)
        return None

    def hides_shift(self, rest: int) -> bool:
        """Whether the frames fit as well if the `rest` soft bits are left over at the start."""
        symbols, bits = divmod(rest, self._code.m)
        words = self._words[self._ok]
        moved = words[:, :symbols] if 2 * symbols < self._length else words[:, symbols:]
        if bits or not len(words) or (moved != moved[0]).any():
            return False
        rotated = np.roll(words[-1], -symbols)
        check = Decoder(self._code, "hard").decode_symbols(rotated)
        return bool(check.ok and check.corrected == 0 and (rotated != words[-1]).any())
