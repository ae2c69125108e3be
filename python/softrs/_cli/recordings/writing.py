# SPDX-License-Identifier: GPL-3.0-or-later
"""A modulator's samples in a raw file or a sound file."""

from __future__ import annotations

import struct
from typing import Any, BinaryIO, Protocol

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Bytes
from ..._modulator import LEVEL, Modulator
from .. import formats
from . import sound

_MOST_DATA_BYTES = 2 ** 32 - 64
_SAMPLES_A_STEP = 1 << 18


class _Sink(Protocol):
    def write(self, rows: NDArray[Any]) -> None: ...
    def close(self) -> None: ...


def _as_numbers(rows: NDArray[Any], dtype: np.dtype[Any]) -> bytes:
    if dtype.kind == "f":
        return (rows / LEVEL).astype(dtype).tobytes()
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
        self.write(modulator.preamble)

    def write(self, bits: Bytes) -> None:
        step = int(_SAMPLES_A_STEP / self._modulator.samples_a_value)
        for at in range(0, len(bits), step):
            samples = self._modulator.modulate(bits[at:at + step])
            rows = samples.view(np.float32).reshape(-1, 2) if self._modulator.is_iq else samples
            self._sink.write(rows * LEVEL)

    def finish(self) -> None:
        self.write(self._modulator.tail)
        self._sink.close()
