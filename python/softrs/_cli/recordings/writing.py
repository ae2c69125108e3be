# SPDX-License-Identifier: GPL-3.0-or-later
"""A modulator's samples in a raw file or a sound file."""

from __future__ import annotations

import io
import struct
from concurrent.futures import ThreadPoolExecutor
from typing import Any, BinaryIO, Callable, Protocol

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Bytes
from ..._sim.signals.noisy_radio import NoisyRadio
from ..._softrs import BadValueError
from ..files import formats
from . import sound

_MOST_DATA_BYTES = 2 ** 32 - 64  # of a WAV file, whose sizes have 32 bits
# Vorbis's highest rate, in samples a second. Above it, conda's libsndfile crashes as it closes.
_MOST_OGG_RATE = 200_000


class _Sink(Protocol):
    def write(self, rows: NDArray[Any]) -> None: ...
    def close(self) -> None: ...


def _as_numbers(rows: NDArray[Any], dtype: np.dtype[Any]) -> bytes:
    if dtype.kind == "f":
        return rows.astype(dtype).tobytes()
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
            raise BadValueError("the audio is over a WAV file's limit of 4 GB; encode less")
        self._output.write(_as_numbers(rows, np.dtype("<i2")))

    def close(self) -> None:
        if self._output.seekable():
            self._output.seek(0)
            self._output.write(self._header(self._size))


class _Outlet:
    """The file that libsndfile writes to. It would hide why a write failed, or that one did.

    In a pipe, what it goes back to fill in is left out.
    """

    def __init__(self, output: BinaryIO) -> None:
        self._output, self._place, self._size = output, 0, 0
        self._start = output.tell() if output.seekable() else None
        self.error: Exception | None = None

    def tell(self) -> int:
        return self._place

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._place = offset + (0, self._place, self._size)[whence]
        return self._place

    def write(self, data: bytes) -> int:
        try:
            if self._start is not None:
                self._output.seek(self._start + self._place)
            if self._start is not None or self._place == self._size:
                self._output.write(data)
        except (OSError, ValueError) as error:  # the latter once another error has closed it
            self.error = self.error or error
        self._place += len(data)
        self._size = max(self._size, self._place)
        return len(data)


class _CompressedSink:
    """libsndfile runs in its own thread, as Ctrl-C would be lost in its calls to the outlet."""

    def __init__(self, output: BinaryIO, chosen: str, rate: int, channels: int) -> None:
        self._outlet, self._thread = _Outlet(output), ThreadPoolExecutor(1)
        self._file = self._thread.submit(sound.library().SoundFile, self._outlet, "w", rate,
                                         channels, format=chosen).result()

    def _call(self, method: Callable[..., None], *arguments: Any) -> None:
        self._thread.submit(method, *arguments).result()
        if self._outlet.error:
            raise self._outlet.error

    def write(self, rows: NDArray[Any]) -> None:
        self._call(self._file.write, rows)

    def close(self) -> None:
        self._call(self._file.close)


def _sink_for(output: BinaryIO, chosen: str, radio: NoisyRadio) -> _Sink:
    if chosen in formats.IQ_FORMATS:
        return _RawSink(output, chosen)
    if chosen == "wav":
        return _WavSink(output, radio.sample_rate, 1 + radio.is_iq)
    return _CompressedSink(output, chosen, radio.sample_rate, 1 + radio.is_iq)


def check_format(chosen: str, radio: NoisyRadio) -> None:
    """Writes a sample to memory, as only then does an encoder refuse a rate."""
    refusal = BadValueError(f"the {chosen} encoder does not take {radio.sample_rate} samples a "
                            "second; write a .wav file, or use a rate such as 96000")
    if chosen == "ogg" and radio.sample_rate > _MOST_OGG_RATE:
        raise refusal
    try:
        sink = _sink_for(io.BytesIO(), chosen, radio)
        try:
            sink.write(np.zeros((1, 1 + radio.is_iq), np.float32))
        finally:
            sink.close()
    except (RuntimeError, AssertionError):  # soundfile asserts that all was written
        raise refusal from None


class SampleWriter:
    """Writes the radio's samples times `level`, where a file of integers reaches to 1.

    They are one burst, or `in_bursts` one for each write.
    """

    def __init__(self, output: BinaryIO, chosen: str, radio: NoisyRadio, level: float,
                 in_bursts: bool) -> None:
        self._radio, self._level, self._in_bursts = radio, level, in_bursts
        self._sink = _sink_for(output, chosen, radio)

    def _write(self, bits: Bytes, last: bool) -> None:
        for samples in self._radio.pieces(bits, last):
            rows = samples.view(np.float32).reshape(-1, 2) if self._radio.is_iq else samples
            self._sink.write(rows * self._level)

    def write(self, bits: Bytes) -> None:
        if len(bits):
            self._write(bits, self._in_bursts)

    def finish(self) -> None:
        if not self._in_bursts:
            self._write(np.empty(0, np.uint8), True)
        self._sink.close()
