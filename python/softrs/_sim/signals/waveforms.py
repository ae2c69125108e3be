# SPDX-License-Identifier: GPL-3.0-or-later
"""What the air does to a waveform: it moves the carrier, and adds noise."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

Iq = NDArray[np.complex64]


class Oscillator:
    def __init__(self) -> None:
        self._turns = 0.0

    def __call__(self, turns_a_sample: NDArray[np.float64]) -> Iq:
        turns = self._turns + np.cumsum(turns_a_sample)
        self._turns = float(turns[-1] % 1) if len(turns) else self._turns
        angles = np.asarray(2 * np.pi * (turns % 1), np.float32)
        iq: Iq = np.stack([np.cos(angles), np.sin(angles)], 1).view(np.complex64).ravel()
        return iq


def noise(count: int, samples_a_value: float, snr: float, rng: np.random.Generator) -> Iq:
    """For a signal of power 1, whose channel values have Es/N0 = `snr`."""
    sigma = np.float32(math.sqrt(samples_a_value / snr / 2))
    return (rng.standard_normal(2 * count, np.float32) * sigma).view(np.complex64)
