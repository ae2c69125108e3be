# SPDX-License-Identifier: GPL-3.0-or-later
"""From channel bits to a transmitter's signal, in pieces, at any sample rate."""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from .._arrays import Bytes, Floats
from .._link import Link
from . import gfsk

Iq = NDArray[np.complex64]

FM_DEVIATION = 3000  # hertz, of AFSK's carrier
ROLLOFF = 0.35
_PULSE_REACH, _PULSE_STEPS = 6, 256  # symbols to each side, and the table's entries for each


class Oscillator:
    def __init__(self) -> None:
        self._turns = 0.0

    def __call__(self, turns_a_sample: NDArray[np.float64]) -> Iq:
        turns = self._turns + np.cumsum(turns_a_sample)
        self._turns = float(turns[-1] % 1) if len(turns) else self._turns
        angles = np.asarray(2 * np.pi * (turns % 1), np.float32)
        iq: Iq = np.stack([np.cos(angles), np.sin(angles)], 1).view(np.complex64).ravel()
        return iq


class Waveform(Protocol):
    half_width: float  # hertz

    def __call__(self, bits: Bytes) -> Iq:
        """The next samples, with a power of 1."""


class Fsk:
    def __init__(self, link: Link, sample_rate: float) -> None:
        sps = sample_rate / link.values_per_second
        self._shaper, self._oscillator = gfsk.Shaper(sps), Oscillator()
        self._turns = link._index / 2 / sps
        self.half_width = (1 + link._index) / 2 * link.values_per_second

    def __call__(self, bits: Bytes) -> Iq:
        return self._oscillator(self._shaper.shape(bits).astype(np.float64) * self._turns)


class Afsk:
    def __init__(self, link: Link, sample_rate: float) -> None:
        self._shaper = gfsk.Shaper(sample_rate / link.values_per_second)
        self._zero, self._one = (tone / sample_rate for tone in link._tones)
        self._tone, self._carrier = Oscillator(), Oscillator()
        self._turns = FM_DEVIATION / sample_rate
        self.half_width = FM_DEVIATION + max(link._tones)

    def audio(self, bits: Bytes) -> Floats:
        levels = self._shaper.shape(bits).astype(np.float64)
        return self._tone((self._one + self._zero + levels * (self._one - self._zero)) / 2).imag

    def __call__(self, bits: Bytes) -> Iq:
        return self._carrier(self.audio(bits).astype(np.float64) * self._turns)


def _pulse_table() -> Floats:
    """The root raised cosine, from its spectrum."""
    frequencies = (np.arange(512) + 0.5) / 512
    response = np.cos(np.pi / 2 * np.clip((frequencies - (1 - ROLLOFF) / 2) / ROLLOFF, 0, 1))
    times = np.arange(-_PULSE_REACH * _PULSE_STEPS, (_PULSE_REACH + 1) * _PULSE_STEPS)
    return np.asarray(np.cos(2 * np.pi * np.outer(times / _PULSE_STEPS, frequencies)) @ response
                      * 2 / len(frequencies), np.float32)


class Psk:
    def __init__(self, link: Link, sample_rate: float) -> None:
        self._rails = 1 if link.modulation == "bpsk" else 2
        self._differential = link.waveform == "dbpsk"
        self._lag = 0.5 * (link.modulation == "oqpsk")
        self._step = link.values_per_second / self._rails / sample_rate
        self._pulse = _pulse_table() / np.float32(math.sqrt(self._rails))
        self._values: Floats = np.zeros((2 * _PULSE_REACH + 1) * self._rails, np.float32)
        self._time = _PULSE_REACH + 1.0  # of the next sample, among the symbols that are kept
        self._sign = 1.0
        self.half_width = (1 + ROLLOFF) / 2 * link.values_per_second / self._rails

    def _shaped(self, symbols: Floats, times: NDArray[np.float64]) -> Floats:
        whole, part = np.divmod((times * _PULSE_STEPS + 0.5).astype(np.int64), _PULSE_STEPS)
        shaped = np.zeros(len(times), np.float32)
        for back in range(-_PULSE_REACH, _PULSE_REACH):
            pulse = self._pulse[(back + _PULSE_REACH) * _PULSE_STEPS:]
            shaped += symbols[whole - back] * pulse[part]
        return shaped

    def __call__(self, bits: Bytes) -> Iq:
        values = bits * np.float32(2) - np.float32(1)
        if self._differential and len(values):
            values = np.cumprod(values) * np.float32(self._sign)
            self._sign = values[-1]
        self._values = np.concatenate([self._values, values])
        symbols = len(self._values) // self._rails
        count = max(math.ceil((symbols - _PULSE_REACH - 1 - self._time) / self._step), 0)
        times = self._time + np.arange(count) * self._step
        samples = np.zeros((count, 2), np.float32)
        for rail in range(self._rails):
            samples[:, rail] = self._shaped(self._values[rail::self._rails],
                                            times - rail * self._lag)
        used = int(self._time + count * self._step) - _PULSE_REACH - 1
        self._values = self._values[used * self._rails:]
        self._time += count * self._step - used
        return samples.view(np.complex64).ravel()


def check_waveform(link: Link) -> None:
    if link.waveform != "psk" and link.modulation != "bpsk":
        raise ValueError(f"{link.waveform} has two symbols, but {link.name} is QPSK here")


def waveform_for(link: Link, sample_rate: float) -> Waveform:
    check_waveform(link)
    if link.waveform == "fsk":
        return Fsk(link, sample_rate)
    if link.waveform == "afsk":
        return Afsk(link, sample_rate)
    return Psk(link, sample_rate)


def noise(count: int, samples_a_value: float, snr: float, rng: np.random.Generator) -> Iq:
    """For a signal of power 1, whose channel values have Es/N0 = `snr`."""
    sigma = np.float32(math.sqrt(samples_a_value / snr / 2))
    return (rng.standard_normal(2 * count, np.float32) * sigma).view(np.complex64)
