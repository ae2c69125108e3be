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

from ..._arrays import Bytes, Floats
from ..._link import Link
from ..._modulator import Modulator
from .waveforms import Iq, noise

_TRANSITION = 0.1  # of a filter, as a share of its cutoff
_HAMMING_WIDTH = 2.4  # taps times the transition's share of the sample rate, as in firdes
_SPS = 5  # as at 9600 baud and 48 kHz
_AX100 = Link("ax100", baud=1)
# The BT that a filter for 0.5 gives in effect when it runs at _SPS, as in GNU Radio's GMSK Mod and
# in saved results: sampling takes a sixth of a squared sample from the pulse's variance.
_BT = 0.525
_TAIL = 32  # symbols, which push the last bit through the receiver's filter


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


class FmReceiver:
    """For this sender's IQ. Its audio is +-1 at the full deviation."""

    def __init__(self, sender: Modulator, sample_rate: float) -> None:
        self._radians = 2 * math.pi * sender.deviation / sample_rate
        self._filter = low_pass(sample_rate, sender.bandwidth / 2)
        self._last = np.ones(1, np.complex64)
        self.delay = self._filter.delay + 1  # to the first sample of the first symbol

    def __call__(self, iq: Iq) -> Floats:
        heard = np.concatenate([self._last, self._filter(iq)])
        self._last = heard[-1:]
        return np.asarray(np.angle(heard[1:] * heard[:-1].conj()) / self._radians, np.float32)


def soft_bits(bits: Bytes, snr: float, rng: np.random.Generator) -> Floats:
    """The discriminator's mean output over each bit, with the timing known."""
    sender = Modulator(_AX100, _SPS, preamble=0, ramp=0, tail=_TAIL, bt=_BT)
    receiver = FmReceiver(sender, _SPS)
    soft, held = [], np.zeros(-receiver.delay % _SPS, np.float32)
    for iq in sender.pieces(bits, last=True):
        audio = np.concatenate([held, receiver(iq + noise(len(iq), _SPS, snr, rng))])
        whole = len(audio) // _SPS * _SPS
        soft.append(audio[:whole].reshape(-1, _SPS) @ np.full(_SPS, 1 / _SPS, np.float32))
        held = audio[whole:]
    joined: Floats = np.concatenate(soft)
    return joined[math.ceil(receiver.delay / _SPS):][:len(bits)]
