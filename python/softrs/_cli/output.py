# SPDX-License-Identifier: GPL-3.0-or-later
"""Where `softrs decode` puts its frames."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import BinaryIO

from .._receiver import Frame, outcome_of
from . import frame_files


class FrameOutput:
    """Writes frames, and counts them."""

    def __init__(self, file: BinaryIO, chosen: str | None, clock: frame_files.Clock,
                 keep_failed: bool, skipped: int = 0) -> None:
        self._file, self._clock = file, clock
        self._keep_failed, self._skipped = keep_failed, skipped
        self._write = frame_files.WRITERS[chosen or ("hex" if file.isatty() else "bytes")]
        self.outcomes: Counter[str] = Counter()
        self.good = self.inverted = self.unchecked = 0
        self.varied = False  # whether some message is more than one value repeated

    def add(self, frames: list[Frame]) -> None:
        for frame in frames:
            self.outcomes[outcome_of(frame.stage)] += 1
            self.unchecked += frame.reason == "unchecked"
            if frame.ok:
                self.good += 1
                self.inverted += frame.inverted
                self.varied = self.varied or len(set(frame.data)) > 1
            if self._skipped:
                frame = replace(frame, offset=frame.offset + self._skipped)
            if frame.ok or self._keep_failed:
                self._file.write(self._write(frame, self._clock))
        self._file.flush()

    def summary(self) -> str:
        hard, soft, failed = (self.outcomes[name] for name in ("hard", "soft", "failed"))
        return (f"{hard + soft + failed} frames: {hard} by hard decoding, {soft} saved by the soft "
                f"stages, {failed} failed")
