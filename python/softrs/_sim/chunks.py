# SPDX-License-Identifier: GPL-3.0-or-later
"""A chunk of a measurement: some frames of one point, with noise of their own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._code import Code
from .counts import Counts
from .results import Tilt
from .settings import DecoderSpec, Traffic
from .signals.channels import PLAIN, ChannelOptions

Outcome = tuple[list[Counts], float]  # each decoder's counts, and the seconds that all took


@dataclass(frozen=True)
class Chunk:
    sent: Code | Traffic
    channel: str
    decoders: tuple[DecoderSpec, ...]
    ebn0_db: float
    seed: int
    first_frame: int
    frames: int
    channel_options: ChannelOptions = PLAIN
    codewords: bool = False  # are counted too
    work: bool = False  # and list sizes are
    tilt: Tilt | None = None  # of the noise, for importance sampling of one decoder

    def seeds(self, *purpose: int) -> list[int]:
        """Three seeds of 63 bits that belong to this stretch of this point alone."""
        point = round(self.ebn0_db * 1e6) + 10 ** 9
        sequence = np.random.SeedSequence(self.seed, spawn_key=(point, self.first_frame, *purpose))
        return [int(word) >> 1 for word in sequence.generate_state(3, np.uint64)]
