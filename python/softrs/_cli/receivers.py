# SPDX-License-Identifier: GPL-3.0-or-later
"""From a stream of soft bits to frames, for each kind of scheme."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._arrays import Bytes, Floats
from .._code import Code
from .._decoder import Decoder
from .._link import Link
from .._receiver import FramingReceiver, Receiver
from .._sim.symbols import symbols_of
from .alignment import AlignmentWatch, Misaligned
from .schemes import Scheme
from .streams import note


class Frame(NamedTuple):
    stage: str
    data: bytes
    inverted: bool
    offset: int
    corrected: int
    esn0_db: float | None = None
    coded: bytes = b""
    reason: str | None = None
    frequency_offset: float | None = None
    ebn0_db: float | None = None

    @property
    def ok(self) -> bool:
        return self.stage != "failed"


class FrameSource:
    def __init__(self) -> None:
        self.notes: list[str] = []  # for the user, who may take them at any time
        self.fault: str | None = None  # why the stream cannot be trusted from here on

    def receive(self, soft: Floats) -> list[Frame]:
        raise NotImplementedError

    def finish(self) -> list[Frame]:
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
        self._last_row: Floats = self._held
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
                self.notes.append("the signal is inverted (positive should mean 1); decoding it "
                                  "that way")
                result, self._sign = inverted, -1
        if not self._sign and result.ok.any():
            self._sign = 1
        return result

    def _misplaced(self, shift: int) -> str:
        bits = shift * self._code.m
        return (f"codewords start {abs(bits)} soft bits {'later' if bits > 0 else 'earlier'} than "
                "they were cut, so they decode to shifted messages. If that holds from the "
                f"start, pass --skip {(self._skipped + bits) % self._unit}; if frames have a "
                "marker, pass --link or --framing")

    def receive(self, soft: Floats) -> list[Frame]:
        soft = np.concatenate([self._held, soft]) if len(self._held) else soft
        whole = len(soft) // self._unit
        rows, self._held = soft[:whole * self._unit].reshape(-1, self._unit), \
            soft[whole * self._unit:]
        if not whole:
            return []
        result = self._decode(rows)
        first, self._frames, self._last_row = self._frames, self._frames + whole, rows[-1].copy()
        frames = self._waiting + [
            Frame(stage, message.tobytes(), self._sign < 0, index * self._unit, corrected,
                  reason="errors" if stage == "failed" else None)
            for index, stage, message, corrected in zip(
                range(first, self._frames), result.stage.tolist(), result.messages,
                result.corrected.tolist())]
        try:
            received = symbols_of(self._signed(rows), self._code).reshape(whole, -1)
            self._watch.check(received, result.codewords, result.ok)
        except Misaligned as error:
            frames = frames[:max(len(self._waiting) + error.good_frames, 0)]
            self.fault = ("the input is misaligned from about frame "
                          f"{first - len(self._waiting) + len(frames) + 1} on: "
                          f"{self._misplaced(error.shift)}")
            self._waiting = []
            return frames
        cleared = max(len(frames) - self._watch.suspects(), 0)
        self._waiting = frames[cleared:]
        return frames[:cleared]

    def _filled(self, count: int) -> Bytes | None:
        """Puts the last frame's last symbols before the rest, and gives them as they decode."""
        row = np.concatenate([self._last_row[-count * self._code.m:], self._held])
        result = self._decoder.decode(self._signed(row)[None])
        return result.codewords[0, :count] if result.ok[0] else None

    def _shift_at_end(self) -> int:
        count, odd_bits = divmod(len(self._held), self._code.m)
        rest = symbols_of(self._signed(self._held[:count * self._code.m]), self._code)
        fitting = 0 if odd_bits else self._watch.shift_left_over(count)
        filled = self._filled(-fitting) if fitting < 0 and self._waiting else None
        return self._watch.doubt_at_end(rest, fitting, filled)

    def finish(self) -> list[Frame]:
        rest = len(self._held)
        if rest:
            self.notes.append(f"the last frame is cut off: it has {rest} of {self._unit} soft "
                              "bits, and was left out")
        if not self.fault and (shift := self._shift_at_end()):
            where = f" from about frame {self._frames - len(self._waiting) + 1} on"
            self.fault = (f"the input may be misaligned{where if self._waiting else ''}: it looks "
                          f"as if {self._misplaced(shift)}")
            self._waiting = []
        if self._blind_to_polarity and self._sign:
            self.notes.append("without a marker this code cannot tell an inverted signal, whose "
                              "frames decode with every bit flipped; --invert turns the signal "
                              "over")
        frames, self._waiting = self._waiting, []
        return frames


class MarkedSource(FrameSource):
    def __init__(self, receiver: Receiver | FramingReceiver) -> None:
        super().__init__()
        self._receiver, self._hints_taken = receiver, 0

    def _taken(self, frames: list[Any]) -> list[Frame]:
        hints = self._receiver.hints
        self.notes += hints[self._hints_taken:]
        self._hints_taken = len(hints)
        return [Frame(f.stage if f.ok else "failed", f.data, f.inverted, f.offset, f.corrected,
                      f.esn0_db, f.coded, f.reason, f.frequency_offset, f.ebn0_db) for f in frames]

    def receive(self, soft: Floats) -> list[Frame]:
        return self._taken(self._receiver.feed(soft))

    def finish(self) -> list[Frame]:
        return self._taken(self._receiver.finish())


def source_for(scheme: Scheme, skipped: int = 0, **options: Any) -> FrameSource:
    """`skipped` counts the soft bits that were left out before the first one that it gets."""
    if isinstance(scheme, Link):
        return MarkedSource(Receiver(scheme, **options))
    if "max_load" in options:
        raise ValueError(f"--max-load {options['max_load']} needs --link")
    if isinstance(scheme, Code):
        return _BareSource(scheme, skipped, options)
    if (threads := options.pop("threads", 1)) > 1:
        raise ValueError(f"--threads {threads} is for links and bare codewords; --framing with "
                         "this code has one")
    return MarkedSource(FramingReceiver(scheme.code, scheme.framing, **options))
