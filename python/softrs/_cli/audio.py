# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel bits as the audio that an FM receiver would give, in a WAV file."""

from __future__ import annotations

import math
import struct
from typing import BinaryIO

import numpy as np

from .._arrays import Bytes, Floats
from .._link import Link
from .._sim import gfsk
from .schemes import Scheme

USUAL_BAUD = 9600
_TONES = {"fx25": (2200, 1200), "u482c": (4800, 2400)}  # AFSK: hertz for 0 and for 1
_FEWEST_SAMPLES_A_SYMBOL, _MOST_SAMPLES_A_SYMBOL = 3, 1000
_LEVEL = 8192  # of +-1: a quarter of the range, which leaves room for noise
_MOST_DATA_BYTES = 2 ** 32 - 64
# The preamble settles a demodulator's gain and clock. Its last bits are those that a line code or
# a G3RUH scrambler starts from. The tail fills gr-satellites' buffer for its longest frame.
_PREAMBLE = np.array([0, 1] * 256 + [0] * 17, np.uint8)
_TAIL = np.array([0, 1] * 2200, np.uint8)
_SAMPLES_A_STEP = 1 << 18


class Modulator:
    """FSK as it leaves the discriminator, or AFSK. The noise is for Es/N0 = `snr`."""

    def __init__(self, scheme: Scheme, baud: int | None, sample_rate: int, snr: float | None,
                 rng: np.random.Generator) -> None:
        self._tones = _TONES.get(scheme.name) if isinstance(scheme, Link) else None
        if isinstance(scheme, Link):
            if scheme.values_per_second != scheme.baud:
                raise ValueError(f"a WAV file holds FSK or AFSK, but {scheme.name} is QPSK here")
            baud = scheme.baud
        baud = baud or USUAL_BAUD
        self.sample_rate, self.sps = sample_rate, sample_rate / baud
        least = _FEWEST_SAMPLES_A_SYMBOL * max(baud, *self._tones or (0,))
        if not least <= sample_rate <= _MOST_SAMPLES_A_SYMBOL * baud:
            raise ValueError(f"--sample-rate {sample_rate} does not suit {baud} baud; use {least} "
                             f"to {_MOST_SAMPLES_A_SYMBOL * baud}, or another --baud")
        self._shaper = gfsk.Shaper(self.sps)
        self._radio = gfsk.Radio(self.sps, snr, rng) if snr and not self._tones else None
        self._snr, self._rng, self._turns = snr, rng, 0.0

    def _afsk(self, levels: Floats, zero: int, one: int) -> Floats:
        hertz = (one + zero) / 2 + levels.astype(np.float64) * (one - zero) / 2
        turns = np.cumsum([self._turns, *hertz / self.sample_rate])
        self._turns = turns[-1] % 1
        audio = np.sin(2 * np.pi * turns[1:])
        if self._snr:  # a tone's Es is sps / 2, and real noise has the variance N0 / 2
            audio += self._rng.normal(0, math.sqrt(self.sps / 4 / self._snr), len(audio))
        return np.asarray(audio, np.float32)

    def modulate(self, bits: Bytes) -> Floats:
        levels = self._shaper.shape(bits)
        if self._tones:
            return self._afsk(levels, *self._tones)
        return self._radio.carry(levels) if self._radio else levels


class WavWriter:
    def __init__(self, output: BinaryIO, modulator: Modulator) -> None:
        self._output, self._modulator, self._size = output, modulator, 0
        # In a pipe the size stays unknown, and readers go on to the end.
        output.write(self._header(_MOST_DATA_BYTES))
        self.write(_PREAMBLE)

    def _header(self, size: int) -> bytes:
        rate = self._modulator.sample_rate
        return struct.pack("<4sI4s4sIHHIIHH4sI", b"RIFF", 36 + size, b"WAVE", b"fmt ", 16, 1, 1,
                           rate, 2 * rate, 2, 16, b"data", size)

    def write(self, bits: Bytes) -> None:
        step = int(_SAMPLES_A_STEP / self._modulator.sps)
        for at in range(0, len(bits), step):
            audio = self._modulator.modulate(bits[at:at + step])
            if self._size + 2 * len(audio) > _MOST_DATA_BYTES:
                raise ValueError("the audio is over a WAV file's limit of 4 GB; encode less")
            self._output.write(np.clip(audio * _LEVEL, -32767, 32767).astype("<i2").tobytes())
            self._size += 2 * len(audio)

    def finish(self) -> None:
        self.write(_TAIL)
        if self._output.seekable():
            self._output.seek(0)
            self._output.write(self._header(self._size))
