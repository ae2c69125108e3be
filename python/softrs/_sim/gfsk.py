# SPDX-License-Identifier: GPL-3.0-or-later
"""GFSK through a limiter and a discriminator, with the noise before them.

Most cubesats are received so. The signal is that of GomSpace's AX100: BT = 0.5, and a deviation
of a quarter of the baud rate. The receiver filters to Carson's bandwidth, as gr-satellites does.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from .._arrays import Bytes, Floats

BT = 0.5
DEVIATION = 0.25  # in units of the baud rate, as are cutoffs
_TRANSITION = 0.1  # of a filter, as a share of its cutoff
_HAMMING_WIDTH = 2.4  # taps times the transition's share of the sample rate, as in firdes
_SPS = 5  # as at 9600 baud and 48 kHz
_BITS_A_STEP = 1 << 15


class _Filter:
    """A symmetric FIR filter on a stream that comes in pieces."""

    def __init__(self, taps: NDArray[Any]) -> None:
        self._taps = (taps / taps.sum()).astype(np.float32)
        self._past = np.zeros(len(taps) - 1, np.float32)
        self.delay = len(taps) // 2

    def __call__(self, samples: NDArray[Any]) -> Any:
        joined = np.concatenate([self._past, samples])
        self._past = joined[len(samples):]
        return signal.oaconvolve(joined, self._taps, "valid") if len(samples) else samples


def low_pass(sps: float, cutoff: float) -> _Filter:
    taps = int(_HAMMING_WIDTH * sps / (_TRANSITION * cutoff)) | 1
    return _Filter(signal.firwin(taps, min(cutoff, 0.49 * sps), fs=sps))


class Shaper:
    """Bits to Gaussian pulses of +-1, at any number of samples a symbol."""

    def __init__(self, sps: float) -> None:
        self._sps = sps
        self._last, self._next_edge = 0.0, 0.0  # the next sample starts in the last bit or after it
        reach = math.ceil(1.5 * sps)
        sigma = sps * math.sqrt(math.log(2)) / (2 * math.pi * BT)
        self._filter = _Filter(np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2))
        self.delay = self._filter.delay

    def shape(self, bits: Bytes) -> Floats:
        levels = np.concatenate([[self._last], 2.0 * bits - 1])
        count = math.floor((len(bits) - self._next_edge) * self._sps + 1e-6)
        edges = self._next_edge + np.arange(count + 1) / self._sps
        # A sample is the mean over its span, so that bits need not start on a sample.
        area = np.interp(edges, np.arange(-1, len(bits) + 1), np.append(0, np.cumsum(levels)))
        self._last, self._next_edge = levels[-1], edges[-1] - len(bits)
        shaped: Floats = self._filter((np.diff(area) * self._sps).astype(np.float32))
        return shaped


class Radio:
    """An FM transmitter, noise for Es/N0 = `snr`, and an FM receiver."""

    def __init__(self, sps: float, snr: float, rng: np.random.Generator,
                 deviation: float = DEVIATION) -> None:
        self._radians = 2 * math.pi * deviation / sps  # a sample, at full deviation
        self._sigma, self._rng = np.float32(math.sqrt(sps / snr / 2)), rng
        self._filter = low_pass(sps, deviation + 0.5)
        self._phase, self._last = 0.0, np.ones(1, np.complex64)
        self.delay = self._filter.delay

    def carry(self, levels: Floats) -> Floats:
        if not len(levels):
            return levels
        phase = (self._phase + self._radians * np.cumsum(levels, dtype=np.float64)) % (2 * math.pi)
        self._phase, angles = phase[-1], phase.astype(np.float32)
        air = self._rng.standard_normal((len(levels), 2), np.float32) * self._sigma
        air[:, 0] += np.cos(angles)
        air[:, 1] += np.sin(angles)
        heard = np.concatenate([self._last, self._filter(air.view(np.complex64).ravel())])
        self._last = heard[-1:]
        return np.asarray(np.angle(heard[1:] * heard[:-1].conj()) / self._radians, np.float32)


def soft_bits(bits: Bytes, snr: float, rng: np.random.Generator) -> Floats:
    """The discriminator's mean output over each bit, with the timing known."""
    shaper, radio = Shaper(_SPS), Radio(_SPS, snr, rng)
    delay = shaper.delay + radio.delay
    padded = np.concatenate([bits, np.zeros(delay // _SPS + 1, np.uint8)])
    soft, held = [], np.zeros(-delay % _SPS, np.float32)
    for at in range(0, len(padded), _BITS_A_STEP):
        audio = np.concatenate([held, radio.carry(shaper.shape(padded[at:at + _BITS_A_STEP]))])
        whole = len(audio) // _SPS * _SPS
        soft.append(audio[:whole].reshape(-1, _SPS) @ np.full(_SPS, 1 / _SPS, np.float32))
        held = audio[whole:]
    joined: Floats = np.concatenate(soft)
    return joined[math.ceil(delay / _SPS):][:len(bits)]
