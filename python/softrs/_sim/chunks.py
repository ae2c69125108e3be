# SPDX-License-Identifier: GPL-3.0-or-later
"""A chunk of a measurement: some frames of one point, with noise of their own."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .._arrays import Bytes, Floats
from .._code import Code
from .results import Counts, DecoderSpec, Traffic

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

    def seeds(self) -> list[int]:
        """Three seeds of 63 bits that belong to this stretch of this point alone."""
        point = round(self.ebn0_db * 1e6) + 10 ** 9
        sequence = np.random.SeedSequence(self.seed, spawn_key=(point, self.first_frame))
        return [int(word) >> 1 for word in sequence.generate_state(3, np.uint64)]


def through(channel: str, bits: Bytes, snr: float, rng: np.random.Generator) -> Floats:
    """The soft bits that a binary channel gives at Es/N0 = `snr`."""
    if channel == "gfsk":
        from . import gfsk
        return gfsk.soft_bits(bits, snr, rng)
    signal = 2 * bits.view(np.int8) - 1
    soft = rng.standard_normal(len(bits), np.float32)
    soft *= np.float32(math.sqrt(0.5 / snr))
    if channel == "rayleigh":
        gain = rng.standard_exponential(len(bits), np.float32)
        soft *= np.sqrt(gain, out=gain)
        gain *= gain
        soft += np.multiply(gain, signal, out=gain)
    else:
        soft += signal
    return soft
