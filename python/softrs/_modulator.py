# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel bits as the samples that a radio would give."""

from __future__ import annotations

import math
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

from ._arrays import Bytes
from ._link import Link
from ._sim import gfsk, waveforms

_FEWEST_SAMPLES_A_SYMBOL, _MOST_SAMPLES_A_SYMBOL = 3, 1000
_FEWEST_IQ_SAMPLES_A_SYMBOL = 2.4
LEVEL = 0.25  # of a file's range, for +-1, which leaves room for noise
# The preamble settles a demodulator's gain and clock. Its last bits are those that a line code or
# a G3RUH scrambler starts from. The tail fills gr-satellites' buffer for its longest frame.
_PREAMBLE = np.array([0, 1] * 256 + [0] * 17, np.uint8)
_TAIL = np.array([0, 1] * 2200, np.uint8)
_PSK_IDLE = np.random.default_rng(0).integers(0, 2, 8192, np.uint8)  # a pattern would be two tones


class Modulator:
    """IQ, an FM receiver's audio, or PSK as SSB audio. The noise is for Es/N0 = `snr`."""

    def __init__(self, link: Link, sample_rate: int, snr: float | None, rng: np.random.Generator,
                 is_iq: bool = False, frequency: float | None = None) -> None:
        self.sample_rate, self.is_iq, self._snr, self._rng = sample_rate, is_iq, snr, rng
        self.samples_a_value = sample_rate / link.values_per_second
        self.is_psk, baud = link._is_psk, link.baud or 1
        self.preamble = np.append(_PSK_IDLE, np.zeros(18, np.uint8)) if self.is_psk else _PREAMBLE
        self.tail = _PSK_IDLE if self.is_psk else _TAIL
        waveforms.check_waveform(link)
        least = _FEWEST_IQ_SAMPLES_A_SYMBOL * baud if is_iq else \
            _FEWEST_SAMPLES_A_SYMBOL * max(baud, *link._tones if link.waveform == "afsk" else (0,))
        if not least <= sample_rate <= _MOST_SAMPLES_A_SYMBOL * baud:
            raise ValueError(f"--sample-rate {sample_rate} does not suit {baud} baud; use "
                             f"{least:.0f} to {_MOST_SAMPLES_A_SYMBOL * baud}, or another --baud")
        self.modulate: Callable[[Bytes], NDArray[Any]] = self._on_carrier
        if is_iq or self.is_psk:
            self._waveform = waveforms.waveform_for(link, sample_rate)
            self._carrier = waveforms.Oscillator()
            self._frequency = self._checked(frequency, baud)
        elif frequency:
            raise ValueError(f"--frequency {frequency:g} means nothing in an FM receiver's audio")
        elif link.waveform == "afsk":
            self._tones, self.modulate = waveforms.Afsk(link, sample_rate), self._afsk
        else:
            self._shaper, self.modulate = gfsk.Shaper(self.samples_a_value), self._fsk
            self._radio = gfsk.Radio(self.samples_a_value, snr, rng, link._index / 2) \
                if snr else None

    def _checked(self, frequency: float | None, baud: int) -> float:
        """In audio, the default is gr-satellites'."""
        half_width = self._waveform.half_width
        highest = self.sample_rate / 2 - half_width
        lowest = -highest if self.is_iq else half_width
        if frequency is None:
            usual = 1500 if baud <= 2400 else 12000
            frequency = 0 if self.is_iq else min(max(usual, lowest), highest)
        if not lowest <= frequency <= highest:
            raise ValueError(f"at --frequency {frequency:g} the signal, {2 * half_width:.0f} Hz "
                             f"wide, does not fit --sample-rate {self.sample_rate}")
        return frequency

    def _on_carrier(self, bits: Bytes) -> NDArray[Any]:
        """Noise keeps the level that a signal alone would have, as behind an AGC."""
        iq = self._waveform(bits)
        iq *= self._carrier(np.full(len(iq), self._frequency / self.sample_rate))
        if self._snr:  # the real part has the noise of both sidebands
            snr = self._snr * (1 if self.is_iq else 2)
            iq += waveforms.noise(len(iq), self.samples_a_value, snr, self._rng)
            iq /= np.float32(math.sqrt(1 + self.samples_a_value / snr))
        return iq if self.is_iq else iq.real

    def _afsk(self, bits: Bytes) -> NDArray[Any]:
        audio = self._tones.audio(bits)
        if self._snr:  # a tone's Es is sps / 2, and real noise has the variance N0 / 2
            sigma = math.sqrt(self.samples_a_value / 4 / self._snr)
            audio = audio + self._rng.normal(0, sigma, len(audio))
        return audio

    def _fsk(self, bits: Bytes) -> NDArray[Any]:
        levels = self._shaper.shape(bits)
        return self._radio.carry(levels) if self._radio else levels
