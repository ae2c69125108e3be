# SPDX-License-Identifier: GPL-3.0-or-later
"""From a stream of soft bits to frames, with or without framing."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _softrs
from .._arrays import Floats
from .._code import Code
from .._decoder import Decoder
from .streams import note

Frame = tuple[str, bytes]  # the stage that decoded it, and its message


class BareReceiver:
    """Codewords back to back. The first frames that decode settle the polarity."""

    def __init__(self, code: Code, options: dict[str, Any], threads: int) -> None:
        self.unit = code.n * code.m * code.interleave
        self._decoder = Decoder(code, threads=threads, **options)
        self._sign = 0
        self._rest = 0
        all_ones = np.full(code.n * code.interleave, (1 << code.m) - 1)
        check = Decoder(code, "hard").decode_symbols(all_ones)
        self._blind_to_polarity = bool(check.ok and check.corrected == 0)

    def receive(self, soft: Floats) -> list[Frame]:
        self._rest = len(soft) % self.unit
        rows = soft[:len(soft) - self._rest].reshape(-1, self.unit)
        result = self._decoder.decode(-rows if self._sign < 0 else rows)
        if not self._sign and not self._blind_to_polarity and 2 * result.ok.sum() < len(rows):
            inverted = self._decoder.decode(-rows)
            if inverted.ok.sum() > 2 * result.ok.sum():
                note("the signal is inverted (positive should mean 1); decoding it that way")
                result, self._sign = inverted, -1
        if not self._sign and result.ok.any():
            self._sign = 1
        return [(stage, message.tobytes()) for stage, message in zip(result.stage, result.messages)]

    def finish(self) -> None:
        if self._rest:
            note(f"the last frame is cut off: it has {self._rest} of {self.unit} soft bits, and "
                 "was left out")
        if self._blind_to_polarity and self._sign:
            note("without a marker this code cannot tell an inverted signal, whose frames decode "
                 "with every bit flipped; --invert turns the signal over")


class FramedReceiver:
    unit = 1

    def __init__(self, code: Code, options: dict[str, Any], framing: _softrs.Framing) -> None:
        self._finder = _softrs.FrameFinder(code, framing=framing, **options)
        self._inverted = 0

    def receive(self, soft: Floats) -> list[Frame]:
        found = self._finder.find(soft)
        self._inverted += sum(inverted and stage != "failed" for stage, _, inverted in found)
        return [(stage, message) for stage, message, _ in found]

    def finish(self) -> None:
        if self._inverted:
            note(f"{self._inverted} frames were inverted, and were decoded that way")
        if self._finder.in_frame():
            note("the last frame is cut off, and was left out")
