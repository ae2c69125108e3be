# SPDX-License-Identifier: GPL-3.0-or-later
"""From a stream of soft bits to frames, for each kind of scheme."""

from __future__ import annotations

import math
from typing import Any, Callable, Iterable

import numpy as np

from ..._arrays import Floats
from ..._code import Code
from ..._decoder import Decoder
from ..._link import Link
from ..._receiver import Frame, Receiver
from ..._softrs import BadValueError
from .. import stopping
from ..files.symbol_files import as_bytes
from ..options import starting_threads
from ..schemes import Scheme
from ..streams import note
from .alignment import AlignmentWatch, Shift


class FrameSource:
    def __init__(self) -> None:
        self.notes: list[str] = []  # for the user, who may take them at any time
        self.fault: str | None = None  # why the stream cannot be trusted from here on

    def receive(self, soft: Floats) -> list[Frame]:
        raise NotImplementedError

    def finish(self) -> list[Frame]:
        raise NotImplementedError

    def status(self) -> dict[str, Any]:
        """As Receiver.status()."""
        raise NotImplementedError

    def show_notes(self) -> None:
        while self.notes:
            note(self.notes.pop(0))


class _BareSource(FrameSource):
    """Codewords back to back. The first frames that decode settle the polarity.

    A frame that could be a shifted one waits until later frames, or the end, clear it.
    """

    def __init__(self, code: Code, skipped: int, options: dict[str, Any]) -> None:
        super().__init__()
        self._skipped = skipped
        self._code, self._unit = code, code.n * code.m * code.interleave
        self._decoder = Decoder(code, **options)
        self._watch = AlignmentWatch(code)
        self._held: Floats = np.empty(0, np.float32)
        self._waiting: list[Frame] = []
        self._sign = self._frames = 0
        all_ones = np.full(code.n * code.interleave, (1 << code.m) - 1)
        check = Decoder(code, "hard").decode_symbols(all_ones)
        self._blind_to_polarity = bool(check.ok and check.corrected == 0)

    def _signed(self, soft: Floats) -> Floats:
        return -soft if self._sign < 0 else soft

    def _decode(self, rows: Floats) -> Any:
        result = self._decoder.decode(self._signed(rows))
        if not self._sign and not self._blind_to_polarity and 2 * result.ok.sum() < len(rows):
            inverted = self._decoder.decode(-rows)
            if inverted.ok.sum() > 2 * result.ok.sum():
                self.notes.append("[inverted] the signal is inverted (positive should mean 1); "
                                  "decoding it that way")
                result, self._sign = inverted, -1
        if not self._sign and result.ok.any():
            self._sign = 1
        return result

    def _stop_at(self, shift: Shift, verdict: str) -> None:
        first = self._frames - len(self._waiting) + shift.good_frames + 1
        side = "later" if shift.delay > 0 else "earlier"
        del self._waiting[shift.good_frames:]
        self.fault = (
            f"[misaligned] the input {verdict} misaligned from about frame {first} on: codewords "
            f"decode better if they start {abs(shift.delay)} soft bits {side}, and as they were "
            "cut they give shifted messages. If that holds from the start, pass "
            f"--skip {(self._skipped + shift.delay) % self._unit}; if frames have a marker, pass "
            "--link or --framing")

    def _release(self, held: int) -> list[Frame]:
        count = len(self._waiting) - held
        frames, self._waiting = self._waiting[:count], self._waiting[count:]
        return frames

    def receive(self, soft: Floats) -> list[Frame]:
        soft = np.concatenate([self._held, soft]) if len(self._held) else soft
        whole = len(soft) // self._unit
        rows, self._held = soft[:whole * self._unit].reshape(-1, self._unit), \
            soft[whole * self._unit:]
        if not whole:
            return []
        result = self._decode(rows)
        first, self._frames = self._frames, self._frames + whole
        self._waiting += [
            Frame(stage != "failed", as_bytes(message), index * self._unit, stage, corrected,
                  180 * (self._sign < 0), False, 0, math.nan, b"", b"",
                  "errors" if stage == "failed" else None)
            for index, stage, message, corrected in zip(
                range(first, self._frames), result.stage.tolist(), result.messages,
                result.corrected.tolist())]
        if shift := self._watch.check(self._signed(rows), result):
            self._stop_at(shift, "is")
        return self._release(0 if shift else self._watch.held)

    def finish(self) -> list[Frame]:
        rest = len(self._held)
        if rest:
            self.notes.append(f"[cut-off] the last frame is cut off: it has {rest} of {self._unit} "
                              "soft bits, and was left out")
        if not self.fault and (shift := self._watch.finish(self._signed(self._held))):
            self._stop_at(shift, "may be")
        if not self.fault and self._watch.hides_shift(rest):
            self.notes.append("[two-starts] these frames are so alike that they also decode, to "
                              "shifted messages, if the first was cut off and not the last; "
                              f"--skip {(self._skipped + rest) % self._unit} reads them that way")
        if self._blind_to_polarity and self._sign:
            self.notes.append("[polarity] without a sync word this code cannot tell an inverted "
                              "signal, whose frames decode with every bit flipped; --invert turns "
                              "the signal over")
        return self._release(0)


class MarkedSource(FrameSource):
    def __init__(self, receiver: Receiver) -> None:
        super().__init__()
        self._receiver, self._hints_taken = receiver, 0

    def _taken(self, frames: list[Frame]) -> list[Frame]:
        hints = self._receiver.hints
        self.notes += hints[self._hints_taken:]
        self._hints_taken = len(hints)
        return frames

    def receive(self, soft: Floats) -> list[Frame]:
        return self._taken(self._receiver.feed(soft))

    def finish(self) -> list[Frame]:
        return self._taken(self._receiver.finish())

    def status(self) -> dict[str, Any]:
        return self._receiver.status()


@starting_threads()
def source_for(scheme: Scheme, skipped: int = 0, **options: Any) -> FrameSource:
    """`skipped` counts the soft bits that were left out before the first one that it gets."""
    if isinstance(scheme, Link):
        return MarkedSource(Receiver(scheme, **options))
    if "max_load" in options:
        raise BadValueError(f"--max-load {options['max_load']} needs --link")
    return _BareSource(scheme, skipped, options)


def drive(source: FrameSource, pieces: Iterable[Any], take: Callable[[list[Frame]], None]) -> bool:
    """Feeds a source to its end, a fault or a signal. Returns whether it was the last.

    If the input fails, the frames before that are still taken.
    """
    pieces, interrupted = iter(pieces), False
    failure: Exception | None = None
    try:
        while not source.fault:
            try:
                piece = next(pieces)
            except StopIteration:
                break
            except (OSError, ValueError) as error:
                failure = error
                break
            take(source.receive(piece))
            source.show_notes()
    except KeyboardInterrupt:
        interrupted = True
    if not source.fault:
        take(source.finish())
        source.show_notes()
    stopping.defer_no_longer()
    if failure:
        raise failure
    return interrupted or stopping.is_asked()
