# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel bits as the samples that a radio would give, in a raw file or a sound file."""

from __future__ import annotations

import math
import struct
from typing import Any, BinaryIO, Callable, Protocol

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Bytes
from ..._link import Link
from ..._sim import gfsk, waveforms
from .. import formats
from . import sound

_FEWEST_SAMPLES_A_SYMBOL, _MOST_SAMPLES_A_SYMBOL = 3, 1000
_FEWEST_IQ_SAMPLES_A_SYMBOL = 2.4
_LEVEL = 0.25  # of the range, for +-1, which leaves room for noise
_MOST_DATA_BYTES = 2 ** 32 - 64
# The preamble settles a demodulator's gain and clock. Its last bits are those that a line code or
# a G3RUH scrambler starts from. The tail fills gr-satellites' buffer for its longest frame.
_PREAMBLE = np.array([0, 1] * 256 + [0] * 17, np.uint8)
_TAIL = np.array([0, 1] * 2200, np.uint8)
_PSK_IDLE = np.random.default_rng(0).integers(0, 2, 8192, np.uint8)  # a pattern would be two tones
_SAMPLES_A_STEP = 1 << 18


class Modulator:
    """IQ, an FM receiver's audio, or PSK as SSB audio. The noise is for Es/N0 = `snr`."""

    def __init__(self, link: Link, sample_rate: int, snr: float | None, rng: np.random.Generator,
                 is_iq: bool = False, frequency: float | None = None) -> None:
        self.sample_rate, self.is_iq, self._snr, self._rng = sample_rate, is_iq, snr, rng
        self.samples_a_value = sample_rate / link.values_per_second
        self.is_psk, baud = link._is_psk, link.baud or 1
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


class _Sink(Protocol):
    def write(self, rows: NDArray[Any]) -> None: ...
    def close(self) -> None: ...


def _as_numbers(rows: NDArray[Any], dtype: np.dtype[Any]) -> bytes:
    if dtype.kind == "f":
        return (rows / _LEVEL).astype(dtype).tobytes()
    half = 2 ** (8 * dtype.itemsize - 1)
    scaled = np.clip(rows * half, 1 - half, half - 1)
    return bytes((scaled + half if dtype.kind == "u" else scaled).astype(dtype).tobytes())


class _RawSink:
    def __init__(self, output: BinaryIO, chosen: str) -> None:
        self._output, self._dtype = output, np.dtype(formats.IQ_FORMATS[chosen]).newbyteorder("<")

    def write(self, rows: NDArray[Any]) -> None:
        self._output.write(_as_numbers(rows, self._dtype))

    def close(self) -> None:
        pass


class _WavSink:
    """libsndfile cannot write a WAV file to a pipe, where the size stays unknown."""

    def __init__(self, output: BinaryIO, rate: int, channels: int) -> None:
        self._output, self._rate, self._channels, self._size = output, rate, channels, 0
        output.write(self._header(_MOST_DATA_BYTES))

    def _header(self, size: int) -> bytes:
        width = 2 * self._channels
        return struct.pack("<4sI4s4sIHHIIHH4sI", b"RIFF", 36 + size, b"WAVE", b"fmt ", 16, 1,
                           self._channels, self._rate, width * self._rate % 2 ** 32, width, 16,
                           b"data", size)

    def write(self, rows: NDArray[Any]) -> None:
        self._size += 2 * rows.size
        if self._size > _MOST_DATA_BYTES:
            raise ValueError("the audio is over a WAV file's limit of 4 GB; encode less")
        self._output.write(_as_numbers(rows, np.dtype("<i2")))

    def close(self) -> None:
        if self._output.seekable():
            self._output.seek(0)
            self._output.write(self._header(self._size))


def _sink_for(output: BinaryIO, chosen: str, rate: int, channels: int) -> _Sink:
    if chosen in formats.IQ_FORMATS:
        return _RawSink(output, chosen)
    if chosen == "wav":
        return _WavSink(output, rate, channels)
    try:
        file: _Sink = sound.library().SoundFile(output.fileno(), "w", rate, channels, format=chosen,
                                                closefd=False)
    except RuntimeError as error:
        raise ValueError(f"cannot write {chosen} at --sample-rate {rate} here: {error}") from None
    return file


class SampleWriter:
    def __init__(self, output: BinaryIO, modulator: Modulator, chosen: str = "wav") -> None:
        self._modulator = modulator
        self._sink = _sink_for(output, chosen, modulator.sample_rate, 1 + modulator.is_iq)
        self.write(np.append(_PSK_IDLE, np.zeros(18, np.uint8)) if modulator.is_psk else _PREAMBLE)

    def write(self, bits: Bytes) -> None:
        step = int(_SAMPLES_A_STEP / self._modulator.samples_a_value)
        for at in range(0, len(bits), step):
            samples = self._modulator.modulate(bits[at:at + step])
            rows = samples.view(np.float32).reshape(-1, 2) if self._modulator.is_iq else samples
            self._sink.write(rows * _LEVEL)

    def finish(self) -> None:
        self.write(_PSK_IDLE if self._modulator.is_psk else _TAIL)
        self._sink.close()
