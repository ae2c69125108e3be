# SPDX-License-Identifier: GPL-3.0-or-later
"""A link's frames as a radio would sample them, with the offsets and the drift of a real pass."""

from __future__ import annotations

import math
from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Bytes
from ..._link import Link
from ..._modulator import Modulator
from . import gfsk
from .waveforms import Iq, Oscillator, noise

_CLOCK_ERROR = 50e-6  # the share by which the transmitter's baud rate is off
ROLLOFF, _BT = 0.35, 0.5  # the latter for AFSK too
_AMPLE_SAMPLES_A_SYMBOL = 1e6  # which hold any signal

# FSK and AFSK come in bursts, each with its own timing and offset. Frequencies are in baud rates.
_PREAMBLE, _TAIL = np.array([0, 1] * 128, np.uint8), np.array([0, 1] * 4, np.uint8)
_LINE_MEMORY = 18  # bits, of G3RUH with NRZI
_GAP_SYMBOLS = (300, 900)
_BURST_OFFSET, _BURST_DRIFT = 0.1, 2e-5  # the latter is a symbol's: 1.8 kHz/s at 9600 baud

# PSK is one stream, whose carrier swings no further than a Costas loop can follow.
_SWING, _SWING_DRIFT, _MOST_HERTZ_A_SECOND = 0.002, 1e-6, 100
_RUN_IN = 8192  # values, in which loops lock

_AUDIO_CARRIER = 1.25  # of PSK in SSB audio
_FM_FILTER = 1.5  # an FM receiver's half width for FSK, in those of Carson's rule


def _modulator(link: Link, sample_rate: float) -> Modulator:
    shape: dict[str, Any] = {"rolloff": ROLLOFF} if link._is_psk else {"bt": _BT}
    return Modulator(link, sample_rate, preamble=0, tail=0, ramp=0, **shape)


def _signal(link: Link, bits: Bytes) -> Iq:
    """With a power of 1, and by the transmitter's clock."""
    modulator = _modulator(link, sample_rate_for(link) * (1 + _CLOCK_ERROR))
    return np.asarray(modulator.burst(bits) / math.sqrt(modulator.power), np.complex64)


def half_width_of(link: Link) -> float:
    """In hertz. It refuses a link that has no signal."""
    return _modulator(link, _AMPLE_SAMPLES_A_SYMBOL * (link.baud or 0)).bandwidth / 2


def _pulses_a_second(link: Link) -> int:
    return (link.baud or 0) * (1 + link._is_manchester)


def sample_rate_for(link: Link) -> int:
    pulses = _pulses_a_second(link)
    usual = max(10 * pulses, 24000) if link.waveform == "afsk" else 5 * pulses
    return max(usual, math.ceil(4 * half_width_of(link)))


def audio_carrier(link: Link) -> float:
    return _AUDIO_CARRIER * _pulses_a_second(link) if link._is_psk else 0


def _bursts(link: Link, starts: Sequence[int], bits: Bytes,
            rng: np.random.Generator) -> tuple[Iq, list[int]]:
    """The preamble is long enough for a classic clock loop, and ends in what a line code needs."""
    rate = sample_rate_for(link)
    sps = rate / link.values_per_second
    padded = np.concatenate([np.zeros(_LINE_MEMORY, np.uint8), bits])
    pieces, places = [], []
    for start, end in zip(starts, [*starts[1:], len(bits)]):
        pieces.append(np.zeros(int(sps * rng.uniform(*_GAP_SYMBOLS)), np.complex64))
        places.append(sum(map(len, pieces)) + int(sps * (len(_PREAMBLE) + _LINE_MEMORY)))
        burst = _signal(link, np.concatenate([_PREAMBLE, padded[start:end + _LINE_MEMORY], _TAIL]))
        symbols = (np.arange(len(burst)) - len(burst) / 2) / sps
        offset = _BURST_OFFSET * rng.uniform(-1, 1) + _BURST_DRIFT * rng.uniform(-1, 1) * symbols
        pieces.append(burst * Oscillator()(offset / sps))
    return np.concatenate([*pieces, pieces[0]]), places


def _stream(link: Link, starts: Sequence[int], bits: Bytes,
            rng: np.random.Generator) -> tuple[Iq, list[int]]:
    rate, idle = sample_rate_for(link), rng.integers(0, 2, _RUN_IN, np.uint8)
    sps = rate / (link.baud or 1)
    signal = _signal(link, np.concatenate([idle, bits, idle[:256]]))
    drift = min(_SWING_DRIFT, _MOST_HERTZ_A_SECOND * (sps / rate) ** 2)
    swing = np.sin(np.arange(len(signal)) * (drift / _SWING / sps))
    signal *= Oscillator()(_SWING / sps * swing) * np.complex64(np.exp(2j * np.pi * rng.random()))
    return signal, [int((_RUN_IN + start) * rate / link.values_per_second) for start in starts]


def _audio(link: Link, iq: Iq) -> NDArray[Any]:
    rate, half_width = sample_rate_for(link), half_width_of(link)
    if link._is_psk:
        heard = gfsk.low_pass(rate, (half_width + audio_carrier(link)) / 2)(iq)
        return np.asarray((heard * Oscillator()(np.full(len(iq), audio_carrier(link) / rate))).real)
    heard = gfsk.low_pass(rate, half_width * (_FM_FILTER if link.waveform == "fsk" else 1))(iq)
    return np.asarray(np.angle(heard[1:] * heard[:-1].conj()) / math.pi, np.float32)


def record(link: Link, input: str, starts: Sequence[int], bits: Bytes, snr: float,
           rng: np.random.Generator) -> tuple[NDArray[Any], list[int]]:
    """IQ or audio at sample_rate_for(link), and about the sample at which each frame starts."""
    make = _stream if link._is_psk else _bursts
    iq, places = make(link, starts, bits, rng)
    iq += noise(len(iq), sample_rate_for(link) / link.values_per_second, snr, rng)
    return (iq if input == "iq" else _audio(link, iq)), places
