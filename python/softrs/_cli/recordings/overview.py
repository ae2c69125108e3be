# SPDX-License-Identifier: GPL-3.0-or-later
"""The spectrogram of a recording of any length, in bounded memory."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal

from ..._arrays import Floats

# The waterfall's limits, which bound its memory and time however long the recording is.
_MOST_ROWS, _TRANSFORMS_A_ROW = 2048, 16
_BIN_HERTZ, _FEWEST_BINS, _MOST_BINS = 200, 256, 4096
_ROW_SECONDS = 0.02  # at first; it doubles whenever the rows are full


class Overview:
    def __init__(self, sample_rate: float, is_iq: bool) -> None:
        self.sample_rate, self._is_iq, self.samples = sample_rate, is_iq, 0
        self._bins = int(2 ** np.clip(np.round(np.log2(sample_rate / _BIN_HERTZ)),
                                      np.log2(_FEWEST_BINS), np.log2(_MOST_BINS)))
        self._row_size = self._bins * max(round(_ROW_SECONDS * sample_rate / self._bins), 2)
        self._held: list[NDArray[Any]] = []
        self._held_count = 0
        self._rows: list[Floats] = []
        self._merged, self._count = 1, 0  # first rows in each of those, and in all

    def frequencies(self) -> NDArray[np.float64]:
        if self._is_iq:
            return np.asarray(fft.fftshift(fft.fftfreq(self._bins, 1 / self.sample_rate)))
        return np.asarray(fft.rfftfreq(self._bins, 1 / self.sample_rate))

    def _spectra(self, samples: NDArray[Any]) -> Floats:
        """A row of powers for each short stretch, from its first few transforms."""
        padded = np.concatenate([samples, np.zeros(-len(samples) % self._row_size, samples.dtype)])
        cuts = padded.reshape(-1, self._row_size)[:, :_TRANSFORMS_A_ROW * self._bins]
        with np.errstate(all="ignore"):
            cuts = np.where(abs(cuts) < 1e15, cuts, 0)
        _, bins = signal.welch(cuts, nperseg=self._bins, noverlap=0, detrend=False,
                               return_onesided=not self._is_iq)
        powers: Floats = (fft.fftshift(bins, -1) if self._is_iq else bins) + np.float32(1e-30)
        return powers

    def _add_rows(self, rows: Floats) -> None:
        for row in rows:
            if self._count % self._merged:
                self._rows[-1] += (row - self._rows[-1]) / (self._count % self._merged + 1)
            elif len(self._rows) == _MOST_ROWS:
                self._rows = [*((a + b) / 2 for a, b in zip(self._rows[::2], self._rows[1::2])),
                              row.copy()]
                self._merged *= 2
            else:
                self._rows.append(row.copy())
            self._count += 1

    def add(self, samples: NDArray[Any]) -> None:
        self.samples += len(samples)
        self._held.append(samples)
        self._held_count += len(samples)
        if whole := self._held_count // self._row_size * self._row_size:
            joined = np.concatenate(self._held)
            self._add_rows(self._spectra(joined[:whole]))
            self._held, self._held_count = [joined[whole:].copy()], len(joined) - whole

    def finish(self) -> None:
        if self._held_count:
            self._add_rows(self._spectra(np.concatenate(self._held)))
        self._held, self._held_count = [], 0

    def spectrogram(self) -> tuple[Floats, float]:
        """Its rows, and the seconds that they span."""
        seconds = len(self._rows) * self._merged * self._row_size / self.sample_rate
        return np.array(self._rows, np.float32), seconds
