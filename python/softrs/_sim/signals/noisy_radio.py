# SPDX-License-Identifier: GPL-3.0-or-later
"""A modulator's signal as a radio would give it, with any noise: IQ, or FM or SSB audio."""

from __future__ import annotations

import math
from typing import Any, Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Bytes
from ..._link import Link
from ..._modulator import Modulator
from ..._softrs import BadValueError
from .waveforms import noise

_MOST_FM_SAMPLES_A_SYMBOL = 1000  # the FM receiver's filter grows with this


class NoisyRadio:
    """The noise is for Es/N0 = `snr`. The settings are the modulator's.

    The signal has a power of 1, unless they give it an amplitude.
    """

    def __init__(self, link: Link, sample_rate: int, output: str, snr: float | None,
                 rng: np.random.Generator, amplitude: float | None = None, **settings: Any) -> None:
        self.sample_rate, self.is_iq, self._rng = sample_rate, output == "iq", rng
        self.modulator = Modulator(link, sample_rate, output, amplitude=amplitude, **settings)
        self._level = np.float32(math.sqrt(self.modulator.power))
        self._gain = self._level if amplitude else np.float32(1)
        # In IQ, over the signal's power.
        self.noise_power = sample_rate / link.values_per_second / snr if snr else 0
        self._heard: Callable[[NDArray[Any]], Any]
        if not snr:
            self._heard = lambda samples: samples
        elif self.is_iq or link._is_psk:
            self._heard = self._behind_agc
        elif link.waveform == "afsk":
            self._heard = lambda audio: audio + self._noise(audio)
        else:
            from .gfsk import FmReceiver

            if sample_rate > (most := _MOST_FM_SAMPLES_A_SYMBOL * (link.baud or 1)):
                raise BadValueError(f"sample_rate = {sample_rate} is over {most}, the limit for FM "
                                    f"audio with noise at {link.baud} baud")
            self.modulator = Modulator(link, sample_rate, amplitude=amplitude, **settings)
            receiver = FmReceiver(self.modulator, sample_rate)
            self._heard = lambda iq: receiver(iq + self._noise(iq))

    def _noise(self, samples: NDArray[Any]) -> NDArray[Any]:
        """Audio has half the power of its IQ, and the noise of one sideband."""
        if samples.dtype.kind == "c":
            return noise(len(samples), self.noise_power, 1, self._rng)
        return noise(len(samples), self.noise_power, 2, self._rng).real

    def _behind_agc(self, samples: NDArray[Any]) -> Any:
        """Signal and noise keep the level that the signal alone would have."""
        power = 1 + self.noise_power / (1 if self.is_iq else 2)
        return (samples + self._noise(samples)) / np.float32(math.sqrt(power))

    def pieces(self, bits: Bytes, last: bool = False) -> Iterator[NDArray[Any]]:
        for samples in self.modulator.pieces(bits, last):
            yield self._heard(samples / self._level) * self._gain
